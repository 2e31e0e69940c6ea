package io.referralgateway.operations;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.payload.MailContents;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.MediaTypes;
import io.referralgateway.text.Texts;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;

/** A stored message as text that a person can read. */
public final class MessageText {
  private static final int LONGEST = 60_000;
  private static final Pattern ENCODED =
      Pattern.compile("([A-Za-z0-9+/]{40})[A-Za-z0-9+/]{200,}+={0,2}");

  private MessageText() {}

  /** Files within are cut short, and so is the whole if it is long. */
  public static String of(Bytes content, Settings.Limits limits) {
    return of(content, HeldMailText.of(content, limits.structure()), limits);
  }

  /** For a caller that has already tried to read the content as a mail. */
  public static String of(Bytes content, Optional<HeldMailText> asMail, Settings.Limits limits) {
    Optional<String> scan = MediaTypes.ofScan(content.array());
    if (scan.isPresent()) {
      return "This is a document (" + scan.get() + "). Download it to read it.";
    }
    String text =
        asMail
            .map(mail -> mail.lines().collect(joining("\n")) + messageIn(mail.mail(), limits))
            .orElseGet(() -> laidOut(shortened(V2ByteCodec.decode(content.array())), limits));
    return StringUtils.abbreviate(
        Texts.typed(text), "\n[cut short; the download has it all]", LONGEST);
  }

  private static String shortened(String text) {
    return ENCODED.matcher(text).replaceAll("$1[...]");
  }

  private static String messageIn(ParsedMail mail, Settings.Limits limits) {
    try {
      return MailContents.of(mail.enclosures(), limits.payload(), new Remarks())
          .message()
          .map(file -> "\n\n" + laidOut(shortened(V2ByteCodec.decode(file.bytes())), limits))
          .orElse("");
    } catch (Refusal unreadable) {
      return "";
    }
  }

  private static String laidOut(String text, Settings.Limits limits) {
    if (!text.startsWith("{") || text.contains("\n")) {
      return text;
    }
    try {
      limits.structure().check(text.getBytes(UTF_8));
      return new GsonBuilder()
          .setPrettyPrinting()
          .disableHtmlEscaping()
          .create()
          .toJson(JsonParser.parseString(text));
    } catch (Refusal | JsonParseException asItIs) {
      return text;
    }
  }
}
