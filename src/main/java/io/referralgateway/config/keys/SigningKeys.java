package io.referralgateway.config.keys;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import com.nimbusds.jose.util.JSONObjectUtils;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.interfaces.RSAPrivateCrtKey;
import java.text.ParseException;
import java.util.Map;
import org.springframework.boot.ssl.pem.PemContent;

/** Reads the private key with which the gateway signs its OAuth assertions. */
public final class SigningKeys {
  private SigningKeys() {}

  /**
   * Reads a JWK, an RSA key in PEM, or the file of a Google service account. SMART asks for RS384
   * or ES384, and for a key id. The grant jwt-bearer has RS256.
   *
   * @throws IllegalArgumentException with a message that holds nothing of the key
   */
  public static JWK read(PartnerSettings.OAuth oauth) {
    JWK key = parse(Path.of(requireNonNull(oauth.privateKey())));
    String id = oauth.keyId() != null ? oauth.keyId() : key.getKeyID();
    if (oauth.grant() == PartnerSettings.Grant.JWT_BEARER) {
      if (key.isPrivate() && key instanceof RSAKey rsa && rsa.size() >= 2048) {
        return new RSAKey.Builder(rsa).keyID(id).algorithm(JWSAlgorithm.RS256).build();
      }
      throw new IllegalArgumentException("it must be a private RSA key of 2048 bits or more");
    }
    if (id == null) {
      throw new IllegalArgumentException("the key has no id; set key-id beside it");
    }
    if (key.isPrivate() && key instanceof RSAKey rsa && rsa.size() >= 2048) {
      return new RSAKey.Builder(rsa).keyID(id).algorithm(JWSAlgorithm.RS384).build();
    }
    if (key.isPrivate() && key instanceof ECKey ec && ec.size() == 384) {
      return new ECKey.Builder(ec).keyID(id).algorithm(JWSAlgorithm.ES384).build();
    }
    throw new IllegalArgumentException(
        "it must be a private key, RSA of 2048 bits or more, or EC on P-384");
  }

  private static JWK parse(Path file) {
    try {
      String text = Texts.decode(Files.readAllBytes(file)).strip();
      Map<String, Object> json =
          text.startsWith("{") ? JSONObjectUtils.parse(text) : Map.of("private_key", text);
      String pem = JSONObjectUtils.getString(json, "private_key");
      if (pem == null) {
        return JWK.parse(json);
      }
      if (PemContent.of(pem).getPrivateKey() instanceof RSAPrivateCrtKey rsa) {
        return new RSAKey.Builder(
                Base64URL.encode(rsa.getModulus()), Base64URL.encode(rsa.getPublicExponent()))
            .privateKey(rsa)
            .keyID(JSONObjectUtils.getString(json, "private_key_id"))
            .build();
      }
    } catch (IOException e) {
      throw new IllegalArgumentException("the file " + file + " cannot be read", e);
    } catch (ParseException | IllegalStateException e) {
      throw new IllegalArgumentException(
          "the file is neither a JWK nor an unencrypted RSA key in PEM", e);
    }
    throw new IllegalArgumentException("a key in PEM must be RSA; give an EC key as a JWK");
  }
}
