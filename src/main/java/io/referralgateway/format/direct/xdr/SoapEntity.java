package io.referralgateway.format.direct.xdr;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.referralgateway.text.Bytes;
import io.referralgateway.text.XmlParser;
import java.util.Arrays;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.Strings;

/** The body of an HTTP request or answer with its type, which for MTOM names the boundary. */
public record SoapEntity(String contentType, Bytes body) {
  private static final int HEAD_BYTES = 8192;
  private static final Pattern TYPE = Pattern.compile("(?im)^Content-Type: *(.*(?:\r?\n[ \t].*)*)");
  private static final Pattern END_OF_HEADERS = Pattern.compile("\r?\n\r?\n");

  /** Whether the bytes are an envelope, an MTOM package, or either of them behind its headers. */
  public static boolean looksLike(byte[] bytes) {
    String head = head(bytes);
    return isBare(bytes)
        ? !head.stripLeading().startsWith("--") || head.contains("application/xop+xml")
        : typeIn(head)
            .matches("(?is)application/soap\\+xml.*|multipart/related.*application/xop\\+xml.*");
  }

  /** Reads what {@link #stored} has written, or a capture with or without its headers. */
  public static SoapEntity of(byte[] bytes) {
    String head = head(bytes);
    if (isBare(bytes)) {
      String first = head.strip().lines().findFirst().orElse("");
      return new SoapEntity(
          first.startsWith("--")
              ? "multipart/related; type=\"application/xop+xml\"; start-info=\"application/soap+xml\"; boundary=\"%s\""
                  .formatted(first.substring(2).strip())
              : "application/soap+xml",
          new Bytes(bytes));
    }
    int start =
        END_OF_HEADERS
            .matcher(head)
            .results()
            .mapToInt(MatchResult::end)
            .findFirst()
            .orElse(bytes.length);
    return new SoapEntity(typeIn(head), new Bytes(Arrays.copyOfRange(bytes, start, bytes.length)));
  }

  public Bytes stored() {
    return new Bytes(
        com.google.common.primitives.Bytes.concat(
            ("Content-Type: "
                    + StringUtils.left(StringUtils.normalizeSpace(contentType), 2000)
                    + "\r\n\r\n")
                .getBytes(ISO_8859_1),
            body.array()));
  }

  public boolean isMtom() {
    return Strings.CI.startsWith(contentType, "multipart/");
  }

  private static boolean isBare(byte[] bytes) {
    return head(bytes).stripLeading().startsWith("--")
        || XmlParser.rootOf(bytes).equals("Envelope");
  }

  private static String typeIn(String head) {
    return TYPE.matcher(END_OF_HEADERS.split(head, 2)[0])
        .results()
        .map(type -> StringUtils.normalizeSpace(type.group(1)))
        .findFirst()
        .orElse("");
  }

  private static String head(byte[] bytes) {
    return new String(bytes, 0, Math.min(bytes.length, HEAD_BYTES), ISO_8859_1);
  }
}
