package io.referralgateway.format.direct.smime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.support.Pki;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.util.List;
import org.bouncycastle.openssl.PKCS8Generator;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;
import org.bouncycastle.openssl.jcajce.JceOpenSSLPKCS8EncryptorBuilder;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;
import org.junit.jupiter.api.Test;

class CiphersTest {
  @Test
  void theJdksCiphersUnlockTheKeysThatOpensslWrites() throws Exception {
    PrivateKey key = Pki.ROOT.identity().key();
    for (var cipher : List.of(PKCS8Generator.AES_256_CBC, PKCS8Generator.PBE_SHA1_3DES)) {
      var encryptor =
          new JceOpenSSLPKCS8EncryptorBuilder(cipher)
              .setProvider(SmimeWriter.PROVIDER)
              .setPRF(PKCS8Generator.PRF_HMACSHA256)
              .setPassword("secret".toCharArray())
              .build();
      var locked =
          new PKCS8EncryptedPrivateKeyInfo(
              new JcaPKCS8Generator(key, encryptor).generate().getContent());

      assertThat(Ciphers.unlockByJdk(locked, "secret".toCharArray()).getEncoded())
          .isEqualTo(key.getEncoded());
      assertThatThrownBy(() -> Ciphers.unlockByJdk(locked, "wrong".toCharArray()))
          .isInstanceOf(GeneralSecurityException.class);
    }
  }
}
