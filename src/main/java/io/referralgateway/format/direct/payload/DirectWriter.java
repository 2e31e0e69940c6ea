package io.referralgateway.format.direct.payload;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.format.cda.write.CdaWriter;
import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.format.direct.xdm.SubmissionSet;
import io.referralgateway.format.direct.xdm.XdmWriter;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes a referral's last step as a mail to a Direct partner. No subject has patient data. */
public final class DirectWriter {
  /** What "XDR and XDM for Direct Messaging" asks a subject to hold. */
  private static final String XDM = "XDM/1.0/DDM ";

  private final Referral referral;
  private final Partner referrer;
  private final @Nullable Partner recipient;
  private final PayloadContext context;
  private final String id;
  private final String mailId;
  private final Step step;
  private final StructureLimits limits;

  /** {@code id} is unique to the delivery, and gives the mail and everything in it their ids. */
  public DirectWriter(
      Referral referral,
      Partner referrer,
      @Nullable Partner recipient,
      PayloadContext context,
      String id) {
    this(referral, referrer, recipient, context, id, 0);
  }

  /**
   * After each of its {@code bounces} the mail has another Message-ID, and all within it the same
   * ids.
   */
  public DirectWriter(
      Referral referral,
      Partner referrer,
      @Nullable Partner recipient,
      PayloadContext context,
      String id,
      int bounces) {
    this.mailId = bounces == 0 ? id : id + "/" + bounces;
    this.referral = referral;
    this.referrer = referrer;
    this.recipient = recipient;
    this.context = context;
    this.id = id;
    this.step = referral.lastStep();
    this.limits = context.limits().structure();
  }

  /**
   * The referrer's own C-CDA goes as it is. Only a referral without one gets one from the gateway.
   */
  public OutgoingPayload toRecipient(boolean known, Remarks remarks) {
    Partner reader = requireNonNull(recipient);
    DirectLink link = reader.direct().orElseThrow();
    OutgoingMail letter = OutgoingMail.of(ownAddress(link), link.address(), mailId, step.at(), "");
    boolean cancels = referral.cancels();
    boolean fromPatient = step.kind().isFromPatient();
    String subject =
        fromPatient
            ? (step.kind() == Step.Kind.CONSENT_WITHDRAWN
                ? "Consent withdrawn"
                : "Word from the patient")
            : cancels ? "Referral cancellation" : known ? "Changed referral" : "Referral request";
    ClinicalContent content = ClinicalContent.of(referral);
    List<AttachedFile> own = SubmissionSetBuilder.files(content.statements());
    List<AttachedFile> files =
        cancels || fromPatient
            ? List.of()
            : withDocument(own, () -> cda(reader, reader).request(remarks));
    String text =
        cancels || fromPatient
            ? StepText.ending(referral, referrer, content.notices())
            : new RequestText(referral, content, referrer, reader)
                .write(known, files.size() == own.size(), remarks);
    if (reader.takesOrders()) {
      return packed(
          letter, subject, text, v2().toRecipient(known, id, remarks), files, referrer, link);
    }
    return loose(
        letter,
        subject,
        text,
        files,
        files.stream()
            .filter(file -> CdaDocument.looksLike(file.bytes()))
            .findFirst()
            .map(file -> Texts.decode(file.bytes()))
            .orElse(text),
        referrer,
        link);
  }

  /**
   * The answer has the form of the request: a 360X package, an RRI or an ORU, or else words, with a
   * C-CDA for any results.
   */
  public OutgoingPayload toReferrer(Remarks remarks) {
    DirectLink link = referrer.direct().orElseThrow();
    ReferrerMail asked = ReferrerMail.of(referral.request());
    List<String> own = context.ownAddresses().apply(link);
    OutgoingMail letter =
        OutgoingMail.of(
            own.contains(asked.to()) ? asked.to() : ownAddress(link),
            link.lists(asked.from()) ? asked.from() : link.address(),
            mailId,
            step.at(),
            asked.messageId());
    String subject = "Referral status: " + step.state().words();
    List<Statement> feedback = StatementReader.of(step.feedback());
    ClinicalContent.reportOnFeedback(feedback, remarks);
    String text = StepText.forReferrer(referral, recipient, feedback);
    List<AttachedFile> files = SubmissionSetBuilder.files(feedback);
    Partner author = requireNonNullElse(recipient, Partner.unconfiguredSender("Referral Gateway"));
    Supplier<AttachedFile> note =
        () -> cda(author, referrer).report(StepText.status(referral), remarks);
    if (asked.v2().isEmpty()) {
      boolean measured =
          feedback.stream().anyMatch(each -> !each.isFile() && !Feedback.isOutcome(each.source()));
      // The recipient's own C-CDA has its results as entries already.
      return loose(
          letter, subject, text, measured ? withDocument(files, note) : files, text, author, link);
    }
    V2Message status = v2().toReferrer(Er7Codec.parse(asked.v2()), id, remarks);
    if (status.type() == MessageType.RRI || status.type().isResult()) {
      V2Message message = status.withHeader(status.header().with(15, "NE").with(16, "NE"));
      return loose(
          letter,
          subject,
          text,
          Stream.concat(Stream.of(SubmissionSetBuilder.file(message)), files.stream()).toList(),
          Er7Codec.encode(message),
          author,
          link);
    }
    // An interim note and an outcome need a C-CDA, and so do results that are no files.
    List<AttachedFile> all =
        !feedback.stream().allMatch(Statement::isFile)
            ? Stream.concat(Stream.of(note.get()), files.stream()).toList()
            : status.first("ORC").get(5).matches("A|CM") ? withDocument(files, note) : files;
    return packed(letter, subject, text, status, all, author, link);
  }

  private List<AttachedFile> withDocument(
      List<AttachedFile> files, Supplier<AttachedFile> generated) {
    return files.stream().anyMatch(file -> SubmissionSetBuilder.parsed(file, limits).isPresent())
        ? files
        : Stream.concat(Stream.of(generated.get()), files.stream()).toList();
  }

  private OutgoingPayload packed(
      OutgoingMail letter,
      String subject,
      String text,
      V2Message message,
      List<AttachedFile> files,
      Partner author,
      DirectLink link) {
    List<SubmissionSet.Document> documents =
        Stream.concat(
                Stream.of(SubmissionSetBuilder.describe(message, step.at())),
                files.stream().map(file -> SubmissionSetBuilder.describe(file, step.at(), limits)))
            .toList();
    SubmissionSet set = submission(letter, subject, documents, author, link);
    return new OutgoingPayload(
        letter,
        XDM + subject,
        text,
        () -> List.of(XdmWriter.write(set)),
        Er7Codec.encode(message),
        () -> set);
  }

  /** XDR has no place for a mail's text, so there it is the last document. */
  private OutgoingPayload loose(
      OutgoingMail letter,
      String subject,
      String text,
      List<AttachedFile> files,
      String main,
      Partner author,
      DirectLink link) {
    return new OutgoingPayload(
        letter,
        subject,
        text,
        () -> files,
        main,
        () ->
            submission(
                letter,
                subject,
                Stream.concat(
                        files.stream()
                            .map(file -> SubmissionSetBuilder.describe(file, step.at(), limits)),
                        Stream.of(SubmissionSetBuilder.describe(text, step.at())))
                    .toList(),
                author,
                link));
  }

  private SubmissionSet submission(
      OutgoingMail letter,
      String subject,
      List<SubmissionSet.Document> documents,
      Partner author,
      DirectLink link) {
    return new SubmissionSet(
        id,
        referral,
        referrer,
        author,
        subject,
        letter.from(),
        letter.to(),
        documents,
        SubmissionSetBuilder.settingOf(link));
  }

  private V2Writer v2() {
    return new V2Writer(referral, referrer, recipient, context.mappings());
  }

  private CdaWriter cda(Partner referredTo, Partner reader) {
    return new CdaWriter(
        referral, referrer, referredTo, context.mappings().forPartner(reader.id()));
  }

  private String ownAddress(DirectLink link) {
    return context.ownAddresses().apply(link).get(0);
  }
}
