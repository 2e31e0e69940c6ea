package io.referralgateway.channel.hl7v2;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code hl7v2.charset} settles what no guess can. */
@Tag("server")
class CharsetKeyTest {
  /** Its bytes in Windows-1252 are valid UTF-8 too. */
  private static final String NAME = "JOSÉ’S";

  private static final MllpPeer REHAB = new MllpPeer(0);
  @TempDir static Path folder;
  private static SeparateGateway gateway;

  @BeforeAll
  static void start() {
    gateway = new SeparateGateway(folder);
    gateway.start(
"""
partners:
  clinic: {name: Clinic, refers-to: [rehab], hl7v2: {facility: CLINIC, charset: windows-1252}}
  modern: {name: Modern, refers-to: [rehab], hl7v2: {facility: MODERN, charset: UTF-8}}
  rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: 'mllp://127.0.0.1:%d'}}
"""
            .formatted(REHAB.port()));
  }

  @AfterAll
  static void stop() throws IOException {
    gateway.close();
    REHAB.close();
  }

  private static Ref ref() {
    return Ref.to("rehab").with("PID-5", NAME + "^Tess").with("MSH-18", "UNICODE UTF-8");
  }

  @Test
  void theNameArrivesAndTheAnswerHasTheSendersBytes() throws IOException {
    Ref ref = ref();
    try (MllpSocket socket =
        new MllpSocket(new Socket(InetAddress.getLoopbackAddress(), gateway.client.mllpPort()))) {
      assertThat(
              new String(
                  socket.exchange(ref.text().getBytes(Texts.WINDOWS_1252)), Texts.WINDOWS_1252))
          .contains("MSA|AA", NAME, "|8859/1");
    }
    assertThat(REHAB.awaitMessages(ref.number, 1).get(0).get("PID-5.1")).isEqualTo(NAME);
  }

  @Test
  void bytesOfAnotherCharacterSetAreRefusedWithTheKey() {
    Hl7 answer =
        gateway.client.send(
            ref()
                .with("MSH-4", "MODERN")
                .with("PID-5", "Müller^Tess")
                .text()
                .getBytes(Texts.WINDOWS_1252));
    assertThat(answer.text())
        .doesNotContain("MSA|AA")
        .contains("not in UTF-8", "gateway.partners.modern.hl7v2.charset");
  }

  @ParameterizedTest
  @CsvSource({"windows-1252, ''", "UTF-8, '\ufeff'", "UTF-16LE, '\ufeff'"})
  void translateGoesByItTooUnlessTheFileHasAMark(String charset, String mark) throws IOException {
    Path file =
        Files.write(
            folder.resolve("two.hl7"),
            (mark + ref().text() + ref().text()).getBytes(Charset.forName(charset)));
    CommandRun run =
        CommandRun.of("translate", file, "--to", "rehab", "--config", gateway.config());
    assertThat(StringUtils.countMatches(run.out(), NAME)).as(run.err()).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({"UTF-16, must write ASCII", "klingon, is not a character set such as"})
  void checkNamesOneThatCannotBeUsed(String charset, String fault) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("wrong.yml"),
            Files.readString(gateway.config()).replace("windows-1252", charset));
    assertThat(CommandRun.of("check", "--config", file).err())
        .contains("gateway.partners.clinic.hl7v2.charset", fault);
  }
}
