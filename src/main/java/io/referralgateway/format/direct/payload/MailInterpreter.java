package io.referralgateway.format.direct.payload;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.format.cda.read.CdaReader;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.fhir.read.FeedbackReader;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.read.RequestReader;
import io.referralgateway.format.fhir.read.StatusReader;
import io.referralgateway.format.hl7v2.V2Batch;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.CandidateReferrals;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Texts;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;

/**
 * Tells what a mail means. Its v2 message or FHIR Task decides, or else its C-CDA. With neither, it
 * is for a person.
 */
public final class MailInterpreter {
  private final ParsedMail mail;
  private final String own;
  private final boolean toARecipient;
  private final Partner sender;
  private final PayloadLimits limits;
  private final CodeTables tables;
  private final KnownReferrals known;
  private final Remarks remarks;
  private final MailContents contents;
  private final MailExtras extras;

  /** {@code own} is the gateway's address that the mail went to, or empty. */
  public MailInterpreter(
      ParsedMail mail,
      String own,
      Partner sender,
      PayloadContext context,
      KnownReferrals known,
      Remarks remarks) {
    this.mail = mail;
    this.own = own;
    this.toARecipient =
        !own.isEmpty()
            && context.directory().answeringTo(own).stream()
                .anyMatch(partner -> !partner.equals(sender));
    this.sender = sender;
    this.limits = context.limits();
    this.tables = context.mappings().forPartner(sender.id());
    this.known = known;
    this.remarks = remarks;
    this.contents =
        MailContents.of(mail.enclosures(), limits, remarks).describedBy(mail.metadata());
    this.extras = new MailExtras(mail, contents, sender, tables, remarks);
  }

  public ReferralEvent event() {
    Optional<AttachedFile> message = contents.message();
    if (message.isPresent()) {
      limits.structure().check(message.get().bytes());
      return MailContents.isV2(message.get())
          ? complete(V2Reader.event(v2(message.get()), sender, tables, null, remarks))
          : fromFhir(message.get());
    }
    if (contents.documents().isEmpty()) {
      throw forAPerson();
    }
    return fromDocuments();
  }

  /** As much of the request as a change or a cancellation repeats. */
  public Request partialRequest() {
    AttachedFile message = contents.message().orElseThrow();
    return MailContents.isV2(message)
        ? V2Reader.partialRequest(v2(message), sender, tables, remarks)
        : new RequestReader(parseFhir(message), sender, remarks).request(note -> false);
  }

  private V2Message v2(AttachedFile file) {
    List<byte[]> messages = V2Batch.of(file.bytes(), Integer.MAX_VALUE).messages();
    if (messages.size() != 1) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "MSH",
          "%s has %d messages; send each in its own mail".formatted(file.label(), messages.size()));
    }
    return V2ByteCodec.parse(messages.get(0), Optional.of(sender));
  }

  private static IncomingBundle parseFhir(AttachedFile file) {
    return new IncomingBundle(Fhir.parseOrRefuse(Texts.decode(file.bytes())));
  }

  private ReferralEvent complete(ReferralEvent event) {
    if (event instanceof ReferralEvent.Requested requested) {
      Request whole = extras.complete(requested.request(), own, List.of());
      return new ReferralEvent.Requested(
          requested.placerId(),
          requested.borrowedId(),
          whole,
          earlier -> {
            Request restated = requested.amendment().apply(asV2(earlier));
            return restated.equals(requested.request())
                ? whole
                : extras.complete(restated, own, List.of());
          });
    }
    if (event instanceof ReferralEvent.Changed changed) {
      return new ReferralEvent.Changed(
          changed.placerId(), changed.patient(), earlier -> amend(earlier, changed));
    }
    if (event instanceof ReferralEvent.CancellationAsked asked) {
      return extras.complete(asked);
    }
    return event instanceof ReferralEvent.StatusReported report
        ? extras.complete(report, report.patient())
        : event;
  }

  private static Request asV2(Request mailed) {
    return new Request(
        mailed.recipientNames(), mailed.content(), Format.HL7V2, ReferrerMail.of(mailed).v2());
  }

  /** A change says only what differs, so the files and the text of earlier mails stay. */
  private Request amend(Request earlier, ReferralEvent.Changed changed) {
    Request amended = changed.amendment().apply(asV2(earlier));
    MailContents all =
        MailContents.of(
            Stream.concat(mail.enclosures().stream(), MailExtras.filesOf(earlier).stream())
                .toList(),
            limits,
            remarks);
    return new MailExtras(mail, all.describedBy(mail.metadata()), sender, tables, remarks)
        .complete(amended, own, MailExtras.notesOf(earlier));
  }

  /**
   * A partner that refers a patient onward may keep the placer id, so a new request is never a
   * report.
   */
  private ReferralEvent fromFhir(AttachedFile file) {
    IncomingBundle incoming = parseFhir(file);
    RequestReader reader = new RequestReader(incoming, sender, remarks);
    List<Referral> received =
        reader.opens()
                || known.isItsOwn(
                    requireNonNullElse(incoming.task().getIdPart(), ""),
                    StatusReader.placerId(incoming).orElse(null))
            ? List.of()
            : known.named(
                incoming.task().getIdPart(),
                StatusReader.placerId(incoming).stream().toList(),
                List.of());
    if (!received.isEmpty()) {
      ReferralEvent.StatusReported report = StatusReader.read(incoming);
      Referral referral = about(report.patient(), report.state(), received);
      return extras.complete(
          FeedbackReader.complete(report, incoming, sender, referral, remarks),
          referral.request().content().patient());
    }
    PlacerId id = reader.placerId().orElseGet(() -> PlacerId.fromDigest(Digest.of(file.bytes())));
    return complete(
        reader.opens()
            ? new ReferralEvent.Requested(id, false, reader.request(note -> false))
            : reader
                .cancellation(id, reader::patient)
                .orElseThrow(
                    () ->
                        new Refusal(
                            Refusal.Kind.UNKNOWN_REFERRAL,
                            "Task.status",
                            "the Task is neither requested nor cancelled, and is not one that went"
                                + " to its sender")));
  }

  /**
   * Of several documents, the one whose class fits the sender's role decides what the mail means.
   */
  private ReferralEvent fromDocuments() {
    List<PlacerId> ids =
        Stream.concat(
                contents.referralIds().stream(),
                contents.documents().stream().flatMap(each -> each.orders().stream()))
            .toList();
    List<Referral> named = known.named(null, ids, mail.headers().references());
    boolean answers = !named.isEmpty() || (sender.isConfigured() && !sender.refers());
    Comparator<CdaDocument> requestsLast =
        Comparator.comparing(
            each ->
                each.meaning(tables)
                    .map(
                        meaning ->
                            meaning.equals("request")
                                ? 2
                                : meaning.equals(CdaDocument.NO_REQUEST) ? 1 : 0)
                    .orElse(1));
    CdaDocument main =
        contents.documents().stream()
            .sorted(answers ? requestsLast : requestsLast.reversed())
            .findFirst()
            .orElseThrow();
    CdaReader reader = new CdaReader(main, sender, tables, remarks);
    String meaning =
        new DocumentMeaning(
                known == KnownReferrals.NONE,
                answers,
                toARecipient,
                !ids.isEmpty(),
                !contents.referralIds().isEmpty())
            .of(main, tables);
    if (meaning.equals("request")) {
      Optional<PlacerId> stated = contents.referralIds().stream().findFirst();
      PlacerId id = stated.orElseGet(main::referralId);
      return complete(
          new ReferralEvent.Requested(
              id, stated.isEmpty() && !main.isCorrection(), reader.request(id)));
    }
    Patient patient = reader.patient();
    Optional<Referral> referral =
        named.isEmpty()
            ? onlyOpen(patient)
            : Optional.of(about(patient, State.named(meaning).orElseThrow(), named));
    return extras.complete(
        new ReferralEvent.StatusReported(
            referral.map(Referral::id).orElse(null),
            ids.stream().findFirst().orElseGet(main::referralId),
            patient,
            State.named(meaning).orElseThrow(),
            true,
            null,
            List.of(),
            Feedback.NONE,
            Visit.NONE,
            null,
            ""),
        patient);
  }

  private Optional<Referral> onlyOpen(Patient patient) {
    List<Referral> open = known.openFor(patient);
    if (open.size() > 1) {
      throw new Refusal(
              Refusal.Kind.UNSTRUCTURED,
              "the document names no referral, and its patient has %d open ones with %s"
                  .formatted(open.size(), sender.id()))
          .among(open.stream().map(Referral::id));
    }
    if (!open.isEmpty()) {
      remarks.add(
          "inFulfillmentOf",
          "the document names no known referral, so it is taken for its patient's only open one"
              + " with the sender");
    }
    return open.stream().findFirst();
  }

  /**
   * If no candidate is for this patient, the first is returned, so that the patient check refuses
   * the mail.
   */
  private static Referral about(Patient patient, State reported, List<Referral> candidates) {
    List<Referral> matching =
        candidates.stream().filter(referral -> PatientMatch.same(referral, patient)).toList();
    return matching.isEmpty()
        ? candidates.get(0)
        : CandidateReferrals.meantBy(reported, matching)
            .orElseThrow(
                () ->
                    new Refusal(
                            Refusal.Kind.UNSTRUCTURED,
                            "the report fits %d referrals, so it needs a person"
                                .formatted(matching.size()))
                        .among(matching.stream().map(Referral::id)));
  }

  private Refusal forAPerson() {
    String files =
        contents.others().stream().map(MailInterpreter::described).collect(joining(", "));
    String reply =
        known.named(null, List.of(), mail.headers().references()).stream()
            .findFirst()
            .map(referral -> "; it answers the mail of referral " + referral.placerId().value())
            .orElse("");
    return new Refusal(
        Refusal.Kind.UNSTRUCTURED,
        "there is no C-CDA, v2 referral message or FHIR Task here, only "
            + Texts.first(files, "text")
            + ", so it needs a person"
            + reply);
  }

  private static String described(AttachedFile file) {
    return file.label()
        + (MailContents.isArchive(file)
            ? " (a zip without an IHE_XDM folder or a document)"
            : V2ByteCodec.header(file.bytes())
                .filter(unused -> MailContents.isV2(file))
                .map(header -> " (a v2 " + header.typeCode() + ")")
                .orElse(" (" + file.baseType() + ")"));
  }
}
