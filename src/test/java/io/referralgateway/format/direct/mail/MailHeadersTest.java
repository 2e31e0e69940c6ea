package io.referralgateway.format.direct.mail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MailHeadersTest {
  private static final String TRACE = "Received: from relay.example\n";
  private static final String HEADERS = "From: someone@unknown.example\nSubject: Referral\n";
  private static final String ID = "Message-ID: <1@unknown.example>\n";

  @ParameterizedTest
  @ValueSource(strings = {"\r\n", "\n"})
  void anUnreadMailIsKnownByItsOwnHeadersAndItsWholeBody(String lineEnd) {
    String head = (ID + HEADERS + "\n").replace("\n", lineEnd);
    String body = "First\r\n\r\nRest";
    assertThat(identity(head + body))
        .isEqualTo(identity(TRACE.replace("\n", lineEnd) + head + body))
        .isNotEqualTo(identity(head + body.replace("First", "Other")))
        .isNotEqualTo(identity(head.replace("someone", "another") + body));
  }

  @Test
  void withoutAnIdEveryByteCounts() {
    assertThat(identity(HEADERS + "\nText")).isNotEqualTo(identity(TRACE + HEADERS + "\nText"));
  }

  private static String identity(String mail) {
    byte[] bytes = mail.getBytes(UTF_8);
    return MailHeaders.of(bytes).identityOfUnread(bytes);
  }
}
