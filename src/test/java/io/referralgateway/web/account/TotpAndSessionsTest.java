package io.referralgateway.web.account;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.hash.Hashing;
import com.google.common.io.BaseEncoding;
import com.google.common.primitives.Longs;
import com.google.zxing.BinaryBitmap;
import com.google.zxing.DecodeHintType;
import com.google.zxing.RGBLuminanceSource;
import com.google.zxing.common.HybridBinarizer;
import com.google.zxing.qrcode.QRCodeReader;
import io.referralgateway.security.Accounts;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.store.security.SessionStore;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("server")
class TotpAndSessionsTest {
  private static final String SITE =
      "partners.pantry: {name: Example Pantry, inbox: true}\naccess.attempts: 50\n";

  /** RFC 6238, worked out here as an app would. */
  private static String code(String secret, int stepsAhead) {
    byte[] mac =
        Hashing.hmacSha1(BaseEncoding.base32().decode(secret))
            .hashBytes(Longs.toByteArray(Instant.now().getEpochSecond() / 30 + stepsAhead))
            .asBytes();
    return "%06d"
        .formatted((ByteBuffer.wrap(mac).getInt(mac[19] & 15) & Integer.MAX_VALUE) % 1_000_000);
  }

  private static String scanned(WebVisitor.Seen page) throws Exception {
    int size =
        Integer.parseInt(
            page.page().select(".qr").attr("viewBox").replace("0 0 ", "").replaceFirst(" .*", ""));
    int[] pixels = new int[size * size];
    Arrays.fill(pixels, 0xffffff);
    Pattern.compile("M(\\d+) (\\d+)")
        .matcher(page.page().select(".qr path").attr("d"))
        .results()
        .forEach(
            module ->
                pixels[
                        Integer.parseInt(module.group(2)) * size
                            + Integer.parseInt(module.group(1))] =
                    0);
    return new QRCodeReader()
        .decode(
            new BinaryBitmap(new HybridBinarizer(new RGBLuminanceSource(size, size, pixels))),
            Map.of(DecodeHintType.PURE_BARCODE, true))
        .getText();
  }

  private static boolean signsIn(WebVisitor person, String password, String code) {
    return person
        .post("/login", "username", "ann", "password", password, "code", code)
        .header("Location")
        .equals("/inbox");
  }

  @Test
  void aSessionOutlastsARestartAndASiteThatThenRequiresACodeGetsOne(@TempDir Path folder)
      throws Exception {
    try (SeparateGateway gateway = new SeparateGateway(folder)) {
      gateway.start(SITE);
      gateway.bean(Accounts.class).add("a test", "ann", Role.STAFF, "pantry", WebVisitor.PASSWORD);
      WebVisitor ann = new WebVisitor(gateway.client);
      assertThat(ann.get("/login").header("Set-Cookie"))
          .startsWith("gateway-session=")
          .contains("HttpOnly", "SameSite=Lax");
      assertThat(signsIn(ann, WebVisitor.PASSWORD, "")).isTrue();

      gateway.start(SITE + "access.require-totp: true");
      assertThat(ann.post("/inbox/capacity", "full", "yes").header("Location"))
          .isEqualTo("/account/code");
      WebVisitor.Seen setUp = ann.follow(ann.get("/inbox"));
      assertThat(setUp.text("main")).contains("This site requires a sign-in code");
      String secret = setUp.text("#secret").replace(" ", "");
      assertThat(scanned(setUp))
          .startsWith("otpauth://totp/Referral%20Gateway:ann?secret=" + secret + "&");
      assertThat(ann.post("/account/code", "password", "wrong", "code", code(secret, 0)).status())
          .isEqualTo(422);
      assertThat(
              ann.post("/account/code", "password", WebVisitor.PASSWORD, "code", code(secret, 5))
                  .status())
          .isEqualTo(422);
      String first = code(secret, 0);
      Supplier<List<String>> turnOn =
          () ->
              ann.submit(setUp, "main form", "password", WebVisitor.PASSWORD, "code", first)
                  .page()
                  .select("#recovery code")
                  .eachText();
      List<String> recovery = turnOn.get();
      assertThat(turnOn.get()).as("a double click").isEqualTo(recovery);
      assertThat(recovery).hasSize(10).doesNotHaveDuplicates();
      assertThat(ann.get("/inbox").header("Location")).endsWith("/login");

      String next = code(secret, 1);
      assertThat(List.of("", "000000", first))
          .noneMatch(code -> signsIn(new WebVisitor(gateway.client), WebVisitor.PASSWORD, code));
      assertThat(signsIn(ann, "wrong", next)).isFalse();
      assertThat(signsIn(ann, WebVisitor.PASSWORD, next)).isTrue();
      assertThat(ann.get("/inbox").status()).isEqualTo(200);
      assertThat(signsIn(new WebVisitor(gateway.client), WebVisitor.PASSWORD, next))
          .as("a code works once")
          .isFalse();
      assertThat(
              signsIn(
                  new WebVisitor(gateway.client),
                  WebVisitor.PASSWORD,
                  recovery.get(3).toUpperCase(Locale.ROOT)))
          .isTrue();
      assertThat(signsIn(new WebVisitor(gateway.client), WebVisitor.PASSWORD, recovery.get(3)))
          .isFalse();
      assertThat(ann.get("/account/code").text("main")).contains("9 of your recovery codes");

      assertThat(
              CommandRun.of("account", "no-code", "ann", "--config", folder.resolve("gateway.yml"))
                  .status())
          .isZero();
      assertThat(ann.get("/inbox").header("Location")).endsWith("/login");
      assertThat(signsIn(ann, WebVisitor.PASSWORD, "")).isTrue();
      assertThat(ann.get("/inbox").header("Location")).isEqualTo("/account/code");

      gateway.database().run("UPDATE web_session_attributes SET attribute_bytes = x'00'");
      assertThat(ann.get("/account/code").header("Location"))
          .as("a session that cannot be read")
          .endsWith("/login");
      gateway.database().run("UPDATE web_session SET expiry_time = 0");
      gateway.bean(SessionStore.class).removeExpired();
      assertThat(gateway.database().count("web_session_attributes")).isZero();
    }
  }
}
