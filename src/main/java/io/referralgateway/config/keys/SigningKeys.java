package io.referralgateway.config.keys;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.interfaces.RSAPrivateCrtKey;
import java.text.ParseException;
import org.springframework.boot.ssl.pem.PemContent;

/** Reads the private key with which the gateway signs its SMART Backend Services assertions. */
public final class SigningKeys {
  private SigningKeys() {}

  /**
   * Reads a JWK, or an RSA key in PEM. SMART asks for RS384 or ES384, and for a key id.
   *
   * @throws IllegalArgumentException with a message that holds nothing of the key
   */
  public static JWK read(PartnerSettings.OAuth oauth) {
    JWK key = parse(Path.of(requireNonNull(oauth.privateKey())));
    String id = oauth.keyId() != null ? oauth.keyId() : key.getKeyID();
    if (id == null) {
      throw new IllegalArgumentException("the key has no id; set fhir.oauth.key-id");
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
      if (text.startsWith("{")) {
        return JWK.parse(text);
      }
      if (PemContent.of(text).getPrivateKey() instanceof RSAPrivateCrtKey rsa) {
        return new RSAKey.Builder(
                Base64URL.encode(rsa.getModulus()), Base64URL.encode(rsa.getPublicExponent()))
            .privateKey(rsa)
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
