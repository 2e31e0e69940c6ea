package io.referralgateway.channel.hl7v2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.NoSuchElementException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BatchTest extends RunningGateway {
  private static final String HEAD = "FHS|^~\\&\rBHS|^~\\&\r";

  @Test
  void eachMessageOfABatchIsTakenOrRefusedOnItsOwn() {
    Ref first = Ref.any();
    Ref last = Ref.any();
    Hl7 answer =
        GATEWAY.send(
            (HEAD + first.text() + Ref.any().without("PID").text() + last.text() + "BTS|3\rFTS|1\r")
                .getBytes(UTF_8));
    assertThat(answer.segments("MSA"))
        .extracting(msa -> msa.substring(4, 6))
        .containsExactly("AA", "AE", "AA");
    assertThat(answer.get("BTS-1")).isEqualTo("3");
    awaitDeliveries(first, Status.DELIVERED);
    awaitDeliveries(last, Status.DELIVERED);
  }

  @ParameterizedTest
  @CsvSource({"'',no trailer", "BTS|2,should have 2 messages and has 1"})
  void nothingIsTakenFromABatchThatIsNotWhole(String trailer, String cause) {
    Ref ref = Ref.any();
    assertThat(GATEWAY.send((HEAD + ref.text() + trailer).getBytes(UTF_8)).text())
        .contains("MSA|AR", cause);
    assertThatThrownBy(() -> referral(ref)).isInstanceOf(NoSuchElementException.class);
  }

  @Test
  void anEmptyBatchGetsAnEmptyAnswer() {
    assertThat(GATEWAY.send((HEAD + "BTS|0\rFTS|1\r").getBytes(UTF_8)).get("BTS-1")).isEqualTo("0");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16", "windows-1252"})
  void aCaptureWithItsFramingGivesOneOutputForEachMessage(String charset, @TempDir Path folder)
      throws IOException {
    String capture =
        Stream.of("Zoë", "René")
            .map(
                name ->
                    "\u000b"
                        + Ref.any().with("PID-5", "Test^" + name).text().replace("\r", "\r\n")
                        + "\u001c\r\n\r\n")
            .collect(joining());
    Path file = Files.writeString(folder.resolve("a.hl7"), capture, Charset.forName(charset));
    assertThat(CommandRun.of("translate", file, "--to", "pa-1.0.1", "--out", folder).status())
        .isZero();
    assertThat(folder.resolve("a-1.json")).content(UTF_8).contains("Zoë");
    assertThat(folder.resolve("a-2.json")).content(UTF_8).contains("René");
  }
}
