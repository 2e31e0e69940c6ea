package io.referralgateway.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.support.Pki;
import io.referralgateway.support.gateway.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.bouncycastle.cert.jcajce.JcaCertStore;
import org.bouncycastle.cms.CMSAbsentContent;
import org.bouncycastle.cms.CMSProcessableByteArray;
import org.bouncycastle.cms.CMSSignedDataGenerator;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoGeneratorBuilder;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.PKCS8Generator;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;
import org.bouncycastle.openssl.jcajce.JceOpenSSLPKCS8EncryptorBuilder;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DirectCheckTest {
  private static final CertifiedKey OWN = Pki.issue("in@gateway.example");
  private static final String CONFIG =
      """
      gateway:
        direct:
          endpoint:
            address: in@gateway.example
            listen: 2525
            keys: [{file: "DIR/own.p12", password: key-secret}]
            anchors: ["DIR/anchor.pem"]
        partners:
          rehab:
            name: Example Rehabilitation
            direct: {address: desk@rehab.example}
      """;

  @TempDir Path folder;

  @BeforeEach
  void writeKeys() {
    Pki.pkcs12(folder.resolve("own.p12"), OWN, "key-secret");
    Pki.pem(folder.resolve("anchor.pem"), Pki.ROOT.identity().certificate());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          key-secret}        | wrong-secret}                        | keys[0].file: DIR/own.p12 is neither PEM nor PKCS#12, or the password is wrong
          own.p12            | anchor.pem                           | does not have a private RSA key
          anchor.pem         | absent.pem                           | endpoint.anchors: DIR/absent.pem does not exist
          anchor.pem         | own.p12                              | has no certificate
          in@gateway.example | other@gateway.example                | binding: the certificate
          listen: 2525       | dns: 53                              | endpoint.listen: is missing
          name: Example Rehabilitation | aliases: [rehab@gateway.example] | neither rehab@gateway.example nor its domain
          desk@rehab.example | desk                                 | rehab.direct.address: must be a Direct address
          rehab.example}     | rehab.example, via: hisp}            | gateway.direct has no such section
          rehab.example}     | rehab.example, payload: pdf}         | the value is not xdm or ccda
          rehab.example}     | rehab.example, senders: ['*.a b']}   | is neither an address nor a domain
          rehab.example}     | rehab.example, send-to: 'http://a'}  | must be smtp://host
          rehab.example}     | rehab.example, certificates: [DIR/anchor.pem]} | direct.certificates: binding
          """)
  void aFaultNamesItsKeyAndNoSecret(String old, String changed, String fault) throws IOException {
    CommandRun run = check(CONFIG.replace(old, changed));
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err())
        .contains(fault.replace("DIR", folder.toString()))
        .doesNotContain("-secret");
  }

  @Test
  void aKeyMayBeEncryptedPemAndAnchorsAnUnsignedBundle() throws Exception {
    Pki.pem(
        folder.resolve("own.p12"),
        Pki.ROOT.identity().certificate(),
        OWN.certificate(),
        new JcaPKCS8Generator(
            OWN.key(),
            new JceOpenSSLPKCS8EncryptorBuilder(PKCS8Generator.AES_256_CBC)
                .setProvider(new BouncyCastleProvider())
                .setPassword("key-secret".toCharArray())
                .build()));
    CMSSignedDataGenerator bundle = new CMSSignedDataGenerator();
    bundle.addCertificates(new JcaCertStore(OWN.chain()));
    Files.write(folder.resolve("anchor.pem"), bundle.generate(new CMSAbsentContent()).getEncoded());
    assertThat(check(CONFIG)).satisfies(run -> assertThat(run.err()).isEmpty());

    bundle.addSignerInfoGenerator(
        new JcaSimpleSignerInfoGeneratorBuilder()
            .build("SHA256withRSA", OWN.key(), OWN.certificate()));
    Files.write(
        folder.resolve("anchor.pem"),
        bundle.generate(new CMSProcessableByteArray(new byte[1]), true).getEncoded());
    assertThat(check(CONFIG).err()).contains("is a signed bundle");
  }

  @Test
  void anExpiredKeyIsAWarningSoThatTheGatewayStillStarts() throws IOException {
    Pki.pkcs12(folder.resolve("own.p12"), Pki.expired("gateway.example"), "key-secret");
    CommandRun run = check(CONFIG);
    assertThat(run.status()).isZero();
    assertThat(run.err()).contains("warning: ", "expired at");
  }

  private CommandRun check(String config) throws IOException {
    return CommandRun.of(
        "check",
        "--config",
        Files.writeString(folder.resolve("gateway.yml"), config.replace("DIR", folder.toString())));
  }
}
