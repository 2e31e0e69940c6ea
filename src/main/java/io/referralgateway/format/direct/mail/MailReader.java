package io.referralgateway.format.direct.mail;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Texts;
import io.referralgateway.text.XmlParser;
import jakarta.mail.MessagingException;
import jakarta.mail.internet.MimeBodyPart;
import jakarta.mail.internet.MimeMessage;
import jakarta.mail.internet.MimeMultipart;
import jakarta.mail.internet.MimePart;
import jakarta.mail.internet.ParseException;
import jakarta.mail.util.SharedByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.bouncycastle.cms.CMSException;
import org.bouncycastle.cms.CMSSignedData;
import org.bouncycastle.cms.CMSTypedData;
import org.jsoup.Jsoup;
import org.jspecify.annotations.Nullable;

/** Takes a mail apart. It looks through signatures and does not check them. */
public final class MailReader {
  private static final int MOST_COPIES = 10;
  private static final int SMALL = 16 * 1024 * 1024;

  private final StructureLimits limits;
  private final List<String> texts = new ArrayList<>();
  private final List<AttachedFile> enclosures = new ArrayList<>();
  private MailHeaders headers = MailHeaders.NONE;
  private @Nullable DeliveryReport report;
  private @Nullable MimePart body;
  private int parts;
  private long allowance;

  /** Each reader is for one mail. */
  public MailReader(StructureLimits limits) {
    this.limits = limits;
  }

  public ParsedMail read(byte[] bytes) {
    open(bytes);
    return content();
  }

  /**
   * Goes only as far as the innermost headers, or a report, so that a stranger's content need not
   * be read.
   */
  public void open(byte[] bytes) {
    allowance = (long) MOST_COPIES * bytes.length + SMALL;
    guarded(
        () -> {
          MimeMessage message = Mime.parse(bytes);
          headers = headers.overriddenBy(message);
          unwrap(message, 1);
        });
  }

  /** Reads the rest of the mail that has been opened. */
  public ParsedMail content() {
    MimePart rest = body;
    body = null;
    if (rest != null) {
      guarded(() -> walk(rest, 1, true));
    }
    return new ParsedMail(headers, String.join("\n\n", texts), List.copyOf(enclosures), report);
  }

  private interface Work {
    void run() throws MessagingException, IOException, CMSException;
  }

  private static void guarded(Work work) {
    try {
      work.run();
    } catch (MessagingException | IOException | CMSException e) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "the mail cannot be read as MIME: " + Throwables.getRootCause(e).getMessage());
    }
  }

  /**
   * Each level holds a copy of what is in it, so a large mail may not be as deep as a small one.
   */
  private void enter(MimePart part, int depth) throws MessagingException {
    limits.checkDepth(depth);
    StructureLimits.require(++parts, limits.entries(), "entries", "MIME parts");
    allowance -= part.getSize();
    if (allowance < 0) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE, "the mail is wrapped in too many layers for its size");
    }
  }

  /** The headers as far as they were read, also of a mail that was refused. */
  public MailHeaders headers() {
    return headers;
  }

  /** The layers around the content, each of which holds the whole mail. */
  private void unwrap(MimePart part, int depth)
      throws MessagingException, IOException, CMSException {
    enter(part, depth);
    switch (Mime.type(part)) {
      case "message/rfc822" -> {
        MimeMessage inner = Mime.parse(Mime.content(part));
        headers = headers.overriddenBy(inner);
        unwrap(inner, depth + 1);
      }
      case "multipart/signed" -> unwrap(children(part).get(0), depth + 1);
      case "application/pkcs7-mime" -> unwrap(signedContent(part), depth + 1);
      case "multipart/report" -> {
        headers = headers.ofAReport();
        report = DeliveryReportReader.read(children(part), headers);
      }
      default -> body = part;
    }
  }

  private static MimePart signedContent(MimePart part)
      throws MessagingException, IOException, CMSException {
    if (!Mime.parameter(part, "Content-Type", "smime-type").equalsIgnoreCase("signed-data")) {
      throw new Refusal(
          Refusal.Kind.UNTRUSTED,
          "decryption",
          "the mail is encrypted, and no key in gateway.direct.endpoint.keys has opened it");
    }
    CMSTypedData content = new CMSSignedData(Mime.content(part)).getSignedContent();
    if (content == null || !(content.getContent() instanceof byte[] bytes)) {
      throw new MessagingException("the signed data is empty");
    }
    return new MimeBodyPart(new SharedByteArrayInputStream(bytes));
  }

  /** {@code withText} is false within an alternative to a text that has been read. */
  private void walk(MimePart part, int depth, boolean withText)
      throws MessagingException, IOException {
    enter(part, depth);
    String type = Mime.type(part);
    if (type.startsWith("multipart/")) {
      int before = texts.size();
      for (MimePart child : children(part)) {
        walk(
            child,
            depth + 1,
            withText && !(type.equals("multipart/alternative") && texts.size() > before));
      }
    } else if (type.equals("message/rfc822")) {
      walk(
          Mime.parse(Mime.content(part)),
          depth + 1,
          withText); // Forwarded, so its headers do not count.
    } else if (!type.equals("application/pkcs7-signature")) {
      leaf(part, withText);
    }
  }

  private void leaf(MimePart part, boolean withText) throws MessagingException, IOException {
    byte[] content = Mime.content(part);
    String name = fileName(part);
    String type = Mime.type(part);
    boolean inline =
        name.isEmpty()
            && type.matches("text/(plain|html)")
            && !Mime.header(part, "Content-Disposition").matches("(?i)attachment.*");
    String text = inline ? text(part, content) : "";
    if (!inline
        || text.startsWith("MSH|")
        || XmlParser.rootOf(content).equals("ClinicalDocument")) {
      enclosures.add(AttachedFile.of(name, Mime.header(part, "Content-Type"), content));
    } else if (withText && !text.isEmpty()) {
      texts.add(text);
    }
  }

  private List<MimePart> children(MimePart part) throws MessagingException, IOException {
    MimeMultipart multipart = Mime.parts(part, limits.entries());
    List<MimePart> children = new ArrayList<>();
    for (int i = 0; i < multipart.getCount(); i++) {
      children.add((MimePart) multipart.getBodyPart(i));
    }
    if (children.isEmpty()) {
      throw new MessagingException("a multipart has no parts");
    }
    // The Direct Project's own notifications lack the closing boundary, and still are whole.
    if (!multipart.isComplete()
        && !Mime.type(part).equals("multipart/report")
        && !(Mime.type(children.get(children.size() - 1)).startsWith("text/")
            && fileName(children.get(children.size() - 1)).isEmpty())) {
      throw new MessagingException("it ends within an attachment, so it is cut short");
    }
    return children;
  }

  private static String fileName(MimePart part) throws MessagingException {
    String unquoted =
        Texts.first(
            Mime.parameter(part, "Content-Disposition", "filename"),
            Mime.parameter(part, "Content-Type", "name"));
    try {
      return MailHeaders.decoded(requireNonNullElse(part.getFileName(), unquoted));
    } catch (ParseException malformed) {
      return MailHeaders.decoded(unquoted);
    }
  }

  static String text(MimePart part, byte[] content) throws MessagingException {
    String charset = Mime.parameter(part, "Content-Type", "charset");
    Optional<String> declared =
        charset.matches("(?i)[a-z][\\w-]*") && Charset.isSupported(charset)
            ? Texts.decodeAsDeclared(content, Charset.forName(charset))
            : Optional.empty();
    String text = declared.orElseGet(() -> Texts.decode(content));
    if (Mime.type(part).equals("text/html")) {
      org.jsoup.nodes.Element body = Jsoup.parse(text.replaceAll("\\s+", " ")).body();
      body.select("p, div, li, tr, h1, h2, h3, h4").forEach(block -> block.appendText("\n"));
      body.select("td, th").forEach(cell -> cell.appendText(" "));
      text = body.wholeText();
    }
    return Texts.typed(text);
  }
}
