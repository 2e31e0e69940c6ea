package io.referralgateway.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.support.Pki;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccessCheckTest {
  @TempDir Path folder;

  private Setup load(String gateway, String link) throws IOException {
    CertifiedKey server = Pki.issue("127.0.0.1");
    Pki.pem(folder.resolve("server.pem"), server.certificate());
    Pki.pem(folder.resolve("server.key"), server.key());
    return Setup.load(
        Files.writeString(
            folder.resolve("gateway.yml"),
            """
            spring.ssl.bundle.pem:
              own.keystore: {certificate: '%s/server.pem', private-key: '%1$s/server.key'}
              lost.keystore: {certificate: '%1$s/none.pem', private-key: '%1$s/none.key'}
            gateway: {%s, partners.clinic: {name: Clinic, hl7v2: {facility: CLINIC, %s}}}
            """
                .formatted(folder, gateway, link)));
  }

  @ParameterizedTest(name = "{2}")
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      value = {
        "mllp.listen: '0.0.0.0:2575' | ~~ | gateway.mllp.trust-msh4-from-anyone: true",
        "mllp.listen: '0.0.0.0:2575' | allow-from: [0.0.0.0/0] | anybody who reaches it",
        "mllp.listen: 2575 | allow-from: [ehr.example] | neither an IP address nor a range",
        "mllp.listen: 2575 | client-certificate: CN=ehr | mllp.ssl-bundle: is missing",
        "mllp: {listen: 2575, ssl-bundle: own} | client-certificate: CN=ehr | has no truststore",
        "mllp: {listen: 2575, ssl-bundle: own} | client-certificate: ehr | whole subject",
        "http: {listen: 8080, ssl-bundle: other} | ~~ | there is no bundle",
        "http: {listen: 8080, ssl-bundle: lost} | ~~ | a file of it does not exist",
        "http.listen: 8080, access.jwt: {issuer: x, jwks-url: 'http://keys.example'} | ~~ | must be"
            + " an https URL",
        "mllp.listen: 2575, retention.closed-referrals: 0 | ~~ | retention.closed-referrals",
        "mllp.listen: 2575, alerts.to: [a@mail.example] | ~~ | gateway.mail"
      })
  void anUnsafeSettingStopsTheStart(String gateway, String link, String cause) {
    assertThatThrownBy(() -> load(gateway, link))
        .isInstanceOf(ConfigurationException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void beyondLoopbackAnAllowListOrPlainWordsAreEnough() throws IOException {
    assertThat(
            load("mllp: {listen: '0.0.0.0:2575', ssl-bundle: own}", "allow-from: [10.1.0.0/16]")
                .warnings())
        .noneMatch(line -> line.contains("mllp.listen"));
    assertThat(load("mllp: {listen: '0.0.0.0:2575', trust-msh4-from-anyone: true}", "").warnings())
        .anyMatch(line -> line.contains("anybody who reaches it"))
        .anyMatch(line -> line.contains("not encrypted"));
  }
}
