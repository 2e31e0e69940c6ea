package io.referralgateway.format.direct.payload;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.format.direct.xdm.Metadata;
import io.referralgateway.format.direct.xdm.XdmPackage;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Texts;
import io.referralgateway.text.XmlParser;
import io.referralgateway.text.ZipUnpacker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Coding;

/** A mail's files, out of their packages, each once, and sorted by what can read them. */
public final class MailContents {
  private static final Pattern V2 = Pattern.compile("[\\x00-\\x20]*(MSH|FHS|BHS) ?\\p{Punct}");
  private static final Pattern V2_XML = Pattern.compile("[A-Z]{3}_[A-Z]\\d\\d");
  private static final Pattern TASK =
      Pattern.compile("\"resourceType\"\\s*:\\s*\"Task\"|<Task[\\s>]");

  private final PayloadLimits limits;
  private final Set<Bytes> seen = new HashSet<>();
  private final List<AttachedFile> messages = new ArrayList<>();
  private final List<CdaDocument> documents = new ArrayList<>();
  private final List<AttachedFile> others = new ArrayList<>();
  private final List<PlacerId> referralIds = new ArrayList<>();

  private final List<Coding> labels = new ArrayList<>();

  private MailContents(PayloadLimits limits) {
    this.limits = limits;
  }

  public static MailContents of(List<AttachedFile> files, PayloadLimits limits, Remarks remarks) {
    MailContents contents = new MailContents(limits);
    ZipUnpacker unpacker = new ZipUnpacker(limits.structure().entries(), limits.unpackedBytes());
    for (AttachedFile file : files) {
      Optional<XdmPackage> opened =
          Optional.of(file)
              .filter(MailContents::isArchive)
              .map(unpacker::unpack)
              .flatMap(
                  inside ->
                      Optional.of(XdmPackage.read(inside, limits.structure(), remarks))
                          .filter(
                              xdm ->
                                  XdmPackage.hasMetadata(inside)
                                      || xdm.documents().stream()
                                          .anyMatch(
                                              each ->
                                                  isMessage(each)
                                                      || CdaDocument.looksLike(each.bytes()))));
      opened.ifPresent(xdm -> contents.referralIds.addAll(xdm.referralIds()));
      opened.ifPresent(xdm -> contents.labels.addAll(xdm.labels()));
      opened
          .map(XdmPackage::documents)
          .orElse(List.of(file))
          .forEach(each -> contents.add(each, remarks));
    }
    contents.takeLoneOrder();
    return contents;
  }

  /** These contents with what metadata outside any package says of them. */
  @CanIgnoreReturnValue
  MailContents describedBy(Metadata metadata) {
    referralIds.addAll(metadata.referralIds());
    labels.addAll(metadata.labels());
    return this;
  }

  /**
   * Beside a message or a C-CDA an ORM is an attachment, since it may be any order from the chart.
   */
  private void takeLoneOrder() {
    if (messages.isEmpty() && documents.isEmpty()) {
      others.stream()
          .filter(
              file ->
                  isV2(file)
                      && V2ByteCodec.header(file.bytes())
                          .filter(header -> header.type().isOrder())
                          .isPresent())
          .forEach(messages::add);
      others.removeAll(messages);
    }
  }

  /** An office document is a zip too. */
  static boolean isArchive(AttachedFile file) {
    return ZipUnpacker.isZip(file.bytes())
        && !(file.baseType() + " " + file.name())
            .matches("(?is).*(officedocument|opendocument|\\.(docx|xlsx|pptx|od[tsp])$).*");
  }

  /** A 360X sender may attach the C-CDA both within the package and outside it. */
  private void add(AttachedFile file, Remarks remarks) {
    if (file.bytes().length == 0) {
      remarks.add(file.label(), "the file is empty, so it is left out");
    } else if (!seen.add(file.content())) {
      return;
    } else if (CdaDocument.looksLike(file.bytes())) {
      documents.add(CdaDocument.parse(file, limits.structure()));
    } else {
      (isMessage(file) ? messages : others).add(file);
    }
  }

  /** Other v2 messages, such as results, and FHIR without a Task are attachments like any other. */
  private static boolean isMessage(AttachedFile file) {
    return isV2(file)
        ? V2ByteCodec.header(file.bytes())
            .map(header -> header.type().decidesAMail() || !header.header().name().equals("MSH"))
            .orElse(true)
        : Fhir.looksLike(head(file)) && TASK.matcher(Texts.decode(file.bytes())).find();
  }

  static boolean isV2(AttachedFile file) {
    return V2.matcher(head(file)).lookingAt()
        || V2_XML.matcher(XmlParser.rootOf(file.bytes())).matches();
  }

  private static String head(AttachedFile file) {
    return Texts.decode(Arrays.copyOf(file.bytes(), Math.min(file.bytes().length, 4096)));
  }

  /** The v2 message or FHIR bundle that says what the mail is for, if there is one. */
  public Optional<AttachedFile> message() {
    if (messages.size() > 1) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "there are %d v2 messages or FHIR Tasks here; send each in its own mail"
              .formatted(messages.size()));
    }
    return messages.stream().findFirst();
  }

  public List<CdaDocument> documents() {
    return documents;
  }

  List<AttachedFile> others() {
    return others;
  }

  /** Those that the metadata of its packages names. */
  List<PlacerId> referralIds() {
    return referralIds;
  }

  /** The confidentiality that the metadata of its packages gives. */
  List<Coding> labels() {
    return labels;
  }
}
