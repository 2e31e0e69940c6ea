package io.referralgateway.format.direct.mail;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.CharMatcher;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Texts;
import jakarta.mail.MessagingException;
import jakarta.mail.Session;
import jakarta.mail.internet.InternetAddress;
import jakarta.mail.internet.MimeBodyPart;
import jakarta.mail.internet.MimeMessage;
import jakarta.mail.internet.MimeMultipart;
import jakarta.mail.internet.MimePart;
import jakarta.mail.internet.MimeUtility;
import jakarta.mail.util.ByteArrayDataSource;
import jakarta.mail.util.SharedByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/** Jakarta Mail, used so that it forgives a sender's headers and looks up no host name. */
public final class Mime {
  private static final Session SESSION = Session.getInstance(new Properties());
  private static final Pattern ADDRESS =
      Pattern.compile("[a-z0-9!#$%&'*+/=?^_`{|}~.-]{1,64}@[a-z0-9][a-z0-9.-]{0,252}");
  private static final Pattern HEADER =
      Pattern.compile("(?im)^(from|mime-version|content-type|message-id)[ \\t]*:");
  private static final int HEAD_BYTES = 64 * 1024;

  private Mime() {}

  public static boolean isAddress(String text) {
    return ADDRESS.matcher(text.toLowerCase(Locale.ROOT)).matches();
  }

  /** Whether a file begins with a mail's headers. */
  public static boolean looksLike(byte[] bytes) {
    String head =
        Texts.decode(Arrays.copyOf(bytes, Math.min(bytes.length, HEAD_BYTES))).stripLeading();
    return Pattern.compile("[A-Za-z][\\w-]*[ \\t]*:|From ").matcher(head).lookingAt()
        && HEADER.matcher(head.split("\\r\\n\\r\\n|\\n\\n|\\r\\r", 2)[0]).find();
  }

  /** A saved mail may have a byte-order mark, or blank lines before its headers. */
  public static MimeMessage parse(byte[] bytes) throws MessagingException {
    byte[] plain = Texts.withoutByteOrderMark(bytes);
    int start = 0;
    while (start < plain.length && plain[start] >= 0 && plain[start] <= ' ') {
      start++;
    }
    return new MimeMessage(
        SESSION, new SharedByteArrayInputStream(plain, start, plain.length - start));
  }

  /** An empty message. Left to itself, the library would make an id from this machine's name. */
  public static MimeMessage create(String messageId) {
    return new MimeMessage(SESSION) {
      @Override
      protected void updateMessageID() throws MessagingException {
        setHeader("Message-ID", messageId);
      }
    };
  }

  public static byte[] bytes(MimePart part) throws MessagingException, IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    part.writeTo(out);
    return out.toByteArray();
  }

  /** The content, with its transfer encoding undone. */
  public static byte[] content(MimePart part) throws MessagingException, IOException {
    InputStream raw =
        part instanceof MimeMessage message
            ? message.getRawInputStream()
            : ((MimeBodyPart) part).getRawInputStream();
    String encoding =
        header(part, "Content-Transfer-Encoding").toLowerCase(Locale.ROOT).replaceAll("[\";]", "");
    try (InputStream in =
        encoding.matches("base64|quoted-printable|(x-)?uuencode")
            ? MimeUtility.decode(raw, encoding)
            : raw) {
      return in.readAllBytes();
    }
  }

  /** The values of a header on one line; empty when there is none. */
  public static String header(MimePart part, String name) throws MessagingException {
    return oneLine(part.getHeader(name, ", "));
  }

  static String oneLine(@Nullable String value) {
    return CharMatcher.whitespace()
        .or(CharMatcher.javaIsoControl())
        .trimAndCollapseFrom(requireNonNullElse(value, ""), ' ');
  }

  /** The media type, in lower case and without parameters. */
  public static String type(MimePart part) throws MessagingException {
    return Texts.first(
        header(part, "Content-Type")
            .toLowerCase(Locale.ROOT)
            .replaceFirst("[;, ].*", "")
            .replace("/x-pkcs7", "/pkcs7"),
        "text/plain");
  }

  /** A header's parameter. The library refuses one that lacks its quotes, as many do. */
  static String parameter(MimePart part, String header, String name) throws MessagingException {
    Matcher found =
        Pattern.compile("(?i)[; ]" + name + " ?= ?(?:\"([^\"]*)\"|([^;]*))")
            .matcher(header(part, header));
    return found.find() ? requireNonNullElse(found.group(1), found.group(2)).strip() : "";
  }

  /** The parts of a multipart, which are counted before any is built. */
  public static MimeMultipart parts(MimePart part, int most)
      throws MessagingException, IOException {
    byte[] content = content(part);
    String boundary = parameter(part, "Content-Type", "boundary");
    if (boundary.isEmpty()) {
      throw new MessagingException("a multipart has no boundary");
    }
    StructureLimits.require(
        StringUtils.countMatches(new String(content, ISO_8859_1), "--" + boundary),
        most,
        "entries",
        "MIME parts");
    return new MimeMultipart(
        new ByteArrayDataSource(
            content, "multipart/mixed; boundary=\"" + boundary.replace("\\", "\\\\") + "\""));
  }

  /** The addresses in a header's value, in lower case. Whatever is none is left out. */
  static List<String> addresses(String value) {
    try {
      return Arrays.stream(InternetAddress.parseHeader(value, false))
          .map(address -> address.getAddress().toLowerCase(Locale.ROOT))
          .filter(Mime::isAddress)
          .distinct()
          .toList();
    } catch (jakarta.mail.internet.AddressException unreadable) {
      return List.of();
    }
  }

  /**
   * The message ids in a header's value, each in its angle brackets and safe to put in a header.
   */
  static List<String> ids(String value) {
    String printable = value.replaceAll("[^ -~]", "");
    List<String> ids =
        Pattern.compile("<[^<>]{1,900}>")
            .matcher(printable)
            .results()
            .map(MatchResult::group)
            .toList();
    return ids.isEmpty() && printable.matches("[^<>]{1,900}")
        ? List.of("<" + printable + ">")
        : ids;
  }
}
