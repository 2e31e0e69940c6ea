package io.referralgateway.support.peer;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import io.referralgateway.support.Unchecked;
import java.time.Instant;
import java.util.Date;

/** An OpenID provider under /idp of a peer's server. */
public final class TokenIssuer {
  public static final RSAKey KEY = newKey();

  public final String url;
  private final FhirPeer server;

  public TokenIssuer(FhirPeer server) {
    this.server = server;
    url = "http://127.0.0.1:" + server.port() + "/idp";
    serve("/keys", new JWKSet(KEY.toPublicJWK()).toString());
    serve(
        "/.well-known/openid-configuration",
        """
        {"issuer": "%s", "authorization_endpoint": "%1$s/auth", "token_endpoint": "%1$s/token", "jwks_uri": "%1$s/keys",
         "response_types_supported": ["code"], "subject_types_supported": ["public"], "id_token_signing_alg_values_supported": ["RS256"]}
        """
            .formatted(url));
  }

  public static RSAKey newKey() {
    return Unchecked.get(() -> new RSAKeyGenerator(2048).keyID("only").generate());
  }

  public static JWTClaimsSet.Builder claims(String issuer, String audience, String subject) {
    return new JWTClaimsSet.Builder()
        .issuer(issuer)
        .audience(audience)
        .subject(subject)
        .issueTime(Date.from(Instant.now()))
        .expirationTime(Date.from(Instant.now().plusSeconds(600)));
  }

  public static String sign(JWTClaimsSet.Builder claims, RSAKey key) {
    return sign(claims, key, JWSAlgorithm.RS256);
  }

  public static String sign(JWTClaimsSet.Builder claims, RSAKey key, JWSAlgorithm algorithm) {
    return Unchecked.get(
        () -> {
          SignedJWT jwt =
              new SignedJWT(
                  new JWSHeader.Builder(algorithm).keyID(key.getKeyID()).build(), claims.build());
          jwt.sign(new RSASSASigner(key));
          return jwt.serialize();
        });
  }

  /** The next code is exchanged for this ID token. */
  public void willIssue(String idToken) {
    serve(
        "/token",
        "{\"access_token\": \"x\", \"refresh_token\": \"refresh-secret-token\", \"token_type\":"
            + " \"Bearer\", \"id_token\": \""
            + idToken
            + "\"}");
  }

  private void serve(String path, String json) {
    server.at("/idp" + path, FhirPeer.answers(200, "application/json", json));
  }
}
