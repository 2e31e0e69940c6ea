package io.referralgateway.format.direct.payload;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Splitter;
import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.format.direct.xdm.SubmissionSet;
import io.referralgateway.format.direct.xdr.XdrRequest;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Oids;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Attachment;
import org.jspecify.annotations.Nullable;

/** Describes a step's files for XD metadata. */
final class SubmissionSetBuilder {
  private static final String V2_TYPE = "x-application/hl7-v2+er7";
  private static final String MESSAGE_TYPES = "2.16.840.1.113883.12.76";
  private static final String EVENT_TYPES = "2.16.840.1.113883.12.3";

  private static final String BY_MEDIA_TYPE = "urn:ihe:iti:xds:2017:mimeTypeSufficient";

  private SubmissionSetBuilder() {}

  static AttachedFile file(V2Message message) {
    return new AttachedFile("message.hl7", V2_TYPE, new Bytes(V2ByteCodec.encode(message)));
  }

  /**
   * The files of these statements. Their names are the gateway's own, and a title stays only as a
   * plain stem.
   */
  static List<AttachedFile> files(List<Statement> statements) {
    List<Attachment> attachments =
        statements.stream().flatMap(each -> each.filesInForce().stream()).toList();
    List<AttachedFile> files = new ArrayList<>();
    for (Attachment attachment : attachments) {
      String title = requireNonNullElse(attachment.getTitle(), "");
      AttachedFile file =
          AttachedFile.of(
              title,
              CdaDocument.looksLike(attachment.getData())
                  ? "text/xml"
                  : attachment.getContentType(),
              attachment.getData());
      String stem =
          StringUtils.left(
              StringUtils.stripAccents(title)
                  .replaceFirst("\\.\\w{1,4}$", "")
                  .replaceAll("[^A-Za-z0-9]+", "-"),
              40);
      files.add(
          new AttachedFile(
              (files.size() + 1)
                  + "-"
                  + Texts.first(StringUtils.strip(stem, "-"), "document")
                  + "."
                  + file.extension(),
              file.mediaType(),
              file.content()));
    }
    return files;
  }

  static SubmissionSet.Document describe(V2Message message, Instant at) {

    return new SubmissionSet.Document(
        file(message),
        "",
        new SubmissionSet.Code(message.typeCode(), MESSAGE_TYPES, message.typeCode()),
        new SubmissionSet.Code(message.trigger(), EVENT_TYPES, message.trigger()),
        "urn:ihe:pcc:360x:hl7:%s:%s:2017".formatted(message.typeCode(), message.trigger()),
        at);
  }

  /** The text of a mail. */
  static SubmissionSet.Document describe(String text, Instant at) {
    return new SubmissionSet.Document(
        new AttachedFile(
            "message.txt", "text/plain", Bytes.of(text.replaceAll("\\R", "\r\n") + "\r\n")),
        "",
        XdrRequest.MAIL_TEXT,
        XdrRequest.MAIL_TEXT,
        BY_MEDIA_TYPE,
        at);
  }

  static SubmissionSet.@Nullable Setting settingOf(DirectLink link) {
    return link.metadata() == DirectLink.Metadata.MINIMAL
        ? null
        : new SubmissionSet.Setting(code(link.facilityType()), code(link.practiceSetting()));
  }

  private static SubmissionSet.Code code(@Nullable String setting) {
    if (setting == null) {
      return SubmissionSet.Code.UNKNOWN;
    }
    List<String> parts = Splitter.on('|').splitToList(setting);
    return new SubmissionSet.Code(parts.get(1), parts.get(0), parts.get(parts.size() - 1));
  }

  static SubmissionSet.Document describe(AttachedFile file, Instant at, StructureLimits limits) {
    Optional<CdaDocument> document = parsed(file, limits);
    Xml code = document.map(cda -> cda.root().first("code")).orElseGet(() -> Xml.of(""));
    Xml id = document.map(cda -> cda.root().first("id")).orElseGet(() -> Xml.of(""));
    SubmissionSet.Code kind =
        code.get("code").isEmpty() || code.get("codeSystem").isEmpty()
            ? null
            : new SubmissionSet.Code(
                code.get("code"), code.get("codeSystem"), code.get("displayName"));
    String uniqueId =
        Oids.uriOf(id.get("root"))
            .map(root -> Oids.of(root) + Texts.labelled("^", id.get("extension")))
            .filter(stated -> stated.matches("[\\d.]{1,64}(\\^[\\w.-]{1,60})?"))
            .orElse("");
    return new SubmissionSet.Document(
        file, uniqueId, kind, kind, document.map(CdaDocument::format).orElse(BY_MEDIA_TYPE), at);
  }

  /**
   * A file from a FHIR or v2 partner has not been read yet, and one that cannot be is just a file.
   */
  static Optional<CdaDocument> parsed(AttachedFile file, StructureLimits limits) {
    try {
      return Optional.of(file)
          .filter(each -> CdaDocument.looksLike(each.bytes()))
          .map(each -> CdaDocument.parse(each, limits));
    } catch (Refusal unreadable) {
      return Optional.empty();
    }
  }
}
