package io.referralgateway.format.direct.xdr;

import com.google.common.collect.Iterables;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.xdm.Metadata;
import io.referralgateway.format.direct.xdm.SubmissionSet;
import io.referralgateway.partner.Oids;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/** A request to provide and register documents (ITI-41), read as the mail that it stands for. */
public final class XdrRequest {
  /**
   * The class of the document that has a mail's own text, by "XDR and XDM for Direct Messaging".
   */
  public static final SubmissionSet.Code MAIL_TEXT =
      new SubmissionSet.Code("56444-3", Oids.LOINC, "Healthcare communication");

  private final Soap soap;
  private final Xml request;
  private final Metadata metadata;

  /** Refuses what is no SOAP at all. */
  public XdrRequest(SoapEntity entity, StructureLimits limits) {
    this.soap = Soap.read(entity, limits);
    this.request = soap.envelope.first("Body/ProvideAndRegisterDocumentSetRequest");
    this.metadata = new Metadata(request.first("SubmitObjectsRequest").descendants());
  }

  /** That of WS-Addressing, to which the answer relates. */
  public String messageId() {
    return soap.messageId();
  }

  /**
   * The addresses are those of Direct's address block, or else of the metadata. The id is the
   * submission set's, since a sender's next try may have another in WS-Addressing.
   */
  public MailHeaders headers() {
    List<String> from = addresses("from", metadata.authors());
    return new MailHeaders(
        StringUtils.normalizeSpace(Texts.first(metadata.uniqueId(), messageId())),
        from.size() == 1 ? from.get(0) : "",
        addresses("to", metadata.recipients()),
        "",
        "",
        List.of(),
        false,
        false,
        false);
  }

  /** Whether the address block names the sender, and not only the metadata an author. */
  public boolean isAddressed() {
    return !addresses("from", List.of()).isEmpty();
  }

  private List<String> addresses(String name, List<String> otherwise) {
    List<String> stated =
        soap.envelope.all("Header/addressBlock/" + name).stream()
            .map(address -> address.text().toLowerCase(Locale.ROOT).replaceFirst("^mailto:", ""))
            .filter(address -> !address.isEmpty())
            .distinct()
            .toList();
    return stated.isEmpty() ? otherwise : stated;
  }

  /** Refuses what is no ITI-41, and a request with a document that is missing or damaged. */
  public ParsedMail mail() {
    requireUnderstood();
    Map<String, Xml> documents = new HashMap<>();
    request
        .all("Document")
        .forEach(
            document ->
                require(
                    documents.put(document.get("id"), document) == null,
                    "Document/@id",
                    "two documents have the id " + document.get("id")));
    List<AttachedFile> files = new ArrayList<>();
    List<String> texts = new ArrayList<>();
    for (Xml entry : metadata.entries()) {
      AttachedFile file = file(entry, documents.remove(entry.get("id")));
      if (file.baseType().equals("text/plain")
          && Metadata.classOf(entry).equals(MAIL_TEXT.value())) {
        texts.add(Texts.typed(Texts.decode(file.bytes())).strip());
      } else {
        files.add(file);
      }
    }
    require(
        documents.isEmpty(),
        "ExtrinsicObject",
        "the metadata has no entry for the document " + Iterables.getFirst(documents.keySet(), ""));
    require(!metadata.entries().isEmpty(), "Document", "the request has no document");
    return new ParsedMail(headers(), String.join("\n", texts), files, null, metadata);
  }

  private void requireUnderstood() {
    String action = soap.envelope.first("Header/Action").text();
    if (request.name().isEmpty() || !(action.isEmpty() || action.equals(Soap.ACTION))) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_TYPE,
          request.name().isEmpty() ? "Body" : "Action",
          "only a ProvideAndRegisterDocumentSetRequest with the action "
              + Soap.ACTION
              + " is taken");
    }
    soap.notUnderstood().stream()
        .findFirst()
        .ifPresent(
            name -> {
              throw new Refusal(
                  Refusal.Kind.UNSUPPORTED_TYPE,
                  "mustUnderstand",
                  "the gateway does not know the header " + name);
            });
    String replyTo = soap.envelope.first("Header/ReplyTo/Address").text();
    if (!replyTo.isEmpty() && !replyTo.equals(Soap.ADDRESSING + "/anonymous")) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_TYPE,
          "ReplyTo",
          "the gateway answers only on the request's own connection, so the address must be"
              + " anonymous");
    }
  }

  private AttachedFile file(Xml entry, @Nullable Xml document) {
    String id = entry.get("id");
    Optional<byte[]> content;
    try {
      content = Optional.ofNullable(document).flatMap(soap::binary);
    } catch (IllegalArgumentException damaged) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "Document",
          "the document " + id + " is not valid base64, or its part cannot be read");
    }
    byte[] bytes =
        content
            .filter(found -> found.length > 0)
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.MISSING_VALUE,
                        "Document",
                        "the metadata lists the document "
                            + id
                            + ", and the request does not have its content"));
    require(
        Metadata.fits(entry, new Bytes(bytes)),
        "hash",
        "the document "
            + id
            + " does not have the hash that its metadata gives, so it may be damaged");
    return AttachedFile.of(
        StringUtils.normalizeSpace(entry.first("Name/LocalizedString").get("value")),
        entry.get("mimeType"),
        bytes);
  }

  private static void require(boolean condition, String field, String otherwise) {
    if (!condition) {
      throw new Refusal(Refusal.Kind.INVALID_VALUE, field, otherwise);
    }
  }
}
