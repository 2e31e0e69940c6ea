package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Streams;
import io.referralgateway.format.hl7v2.AsSent;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.V2Version;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.TextPdf;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;

/**
 * Writes a referral's story as the result of the referrer's order: an ORU, an MDM, or an ORM with
 * the order's status. Each has the same filler number, so that it replaces the one before.
 */
final class ResultWriter {
  /** An EI holds 22 characters before version 2.7. */
  private static final int FILLER_NUMBER_LENGTH = 16;

  private final Referral referral;
  private final Partner referrer;
  private final @Nullable Partner recipient;
  private final V2Message request;
  private final DataTypeWriter values;
  private final boolean inPdf;

  ResultWriter(
      Referral referral,
      V2Message request,
      Partner referrer,
      @Nullable Partner recipient,
      CodeTables tables) {
    this.referral = referral;
    this.referrer = referrer;
    this.recipient = recipient;
    this.request = AsSent.restore(request);
    this.values = new DataTypeWriter(tables);
    this.inPdf = referrer.settings().hl7v2() != null && referrer.settings().hl7v2().reportsInPdf();
  }

  V2Message write(MessageType type, String id, Remarks remarks) {
    Segment header =
        ReplyHeader.of(
            request, type, type.trigger(), id, referral.lastStep().at().atZone(referrer.zone()));
    String version = header.get(12);
    // Version 2.2 has no type for a file, and many an EHR takes a document only as text.
    boolean hasFiles = V2Version.isAtLeast(version, "2.3") && (inPdf || type != MessageType.MDM);
    List<Segment> report = report(hasFiles, remarks);
    Segment pid = request.first("PID").only(2, 3, 5, 7, 8, 18).with(1, "1");
    Segment visit = request.first("PV1").only(2, 3, 7, 8, 19).with(1, "1");
    Segment pv1 = visit.has(2) ? visit : visit.with(2, "N");
    List<Segment> segments = new ArrayList<>(List.of(header));
    if (type == MessageType.MDM) {
      segments.addAll(
          List.of(Segment.empty("EVN").with(1, type.trigger()).with(2, now()), pid, pv1));
      if (V2Version.isAtLeast(version, "2.5")) {
        segments.addAll(List.of(orc("RE"), lines().get(0)));
      }
      segments.add(txa());
      segments.addAll(report);
    } else {
      segments.addAll(request.all("PV1").isEmpty() ? List.of(pid) : List.of(pid, pv1));
      for (Segment obr : lines()) {
        segments.addAll(
            List.of(orc(type == MessageType.ORU ? "RE" : endedWithoutHelp() ? "OC" : "SC"), obr));
        // An EHR may show no OBX of an order that is cancelled, or of an ORM.
        segments.addAll(
            RepeatingSegments.notes(
                endedWithoutHelp() || type == MessageType.ORM
                    ? Stream.of(ReferralStory.status(referral))
                    : Stream.empty()));
        segments.addAll(
            obr.get(1).equals("1")
                ? report
                : List.of(
                    obx()
                        .with(1, "1")
                        .with(2, "TX")
                        .with(
                            5,
                            ReferralStory.status(referral)
                                + " The report is under the order's first service.")));
      }
    }
    return new V2Message(List.copyOf(segments));
  }

  private List<Segment> report(boolean hasFiles, Remarks remarks) {
    ReferralStory story =
        new ReferralStory(referral, recipient, referrer.zone(), hasFiles, remarks);
    Segment obx = obx();
    Optional<TextPdf> pdf =
        inPdf && hasFiles ? Optional.of(TextPdf.of(heading(), story.lines())) : Optional.empty();
    if (pdf.filter(made -> !made.hasEveryCharacter()).isPresent()) {
      remarks.add(
          "OBX-5",
          "the PDF's font lacks some of the report's characters, so the report goes as text too");
    }
    Stream<Segment> text =
        pdf.filter(TextPdf::hasEveryCharacter).isPresent()
            ? Stream.empty()
            : story.lines().stream().map(line -> obx.with(2, "TX").with(5, line));
    Stream<Segment> printed =
        pdf.stream()
            .map(
                made ->
                    obx.with(2, "ED")
                        .with(
                            5,
                            ResultSegments.encapsulated(
                                new Attachment()
                                    .setContentType("application/pdf")
                                    .setData(made.content().array()),
                                values)));
    Stream<Segment> files =
        IntStream.range(0, story.files().size())
            .mapToObj(index -> attached(obx, story.files().get(index), index + 1));
    return RepeatingSegments.numbered(Streams.concat(text, printed, files));
  }

  /** Each file has a code of its own, so that it is not taken for a piece of the one before. */
  private Segment attached(Segment obx, Attachment file, int number) {
    return obx.with(2, "ED")
        .with(3, "DOCUMENT-" + number, requireNonNullElse(file.getTitle(), "Document"), "L")
        .with(5, ResultSegments.encapsulated(file, values));
  }

  private Segment obx() {
    return Segment.empty("OBX")
        .with(3, Loinc.CONSULT_NOTE.code(), "Referral report", "LN")
        .with(11, resultStatus())
        .with(14, now());
  }

  private String heading() {
    Patient patient = referral.request().content().patient();
    return Texts.join(
        ", ",
        "Referral " + referral.placerId().value() + " for " + PartyNames.of(patient),
        Texts.labelled("born ", Fhir.text(patient.getBirthDateElement())),
        Texts.labelled("record ", request.first("PID").get(3)));
  }

  /**
   * An OBR for each line of the order. A REF has no order, so its number and its service make one.
   */
  private List<Segment> lines() {
    List<Segment> ordered =
        !request.type().isOrder()
            ? List.of()
            : request.type() == MessageType.ORM
                ? request.all("OBR")
                : request.all("OBR").stream().limit(1).toList();
    Field service =
        Stream.of(
                request.first("PR1").field(3),
                Field.of(Loinc.REFERRAL_NOTE.code(), Loinc.REFERRAL_NOTE.display(), "LN"))
            .filter(code -> !code.isEmpty())
            .findFirst()
            .orElseThrow();
    return RepeatingSegments.numbered(
        (ordered.isEmpty() ? Stream.of(Segment.empty("OBR").with(4, service)) : ordered.stream())
            .map(
                asked ->
                    asked
                        .only(4, 16)
                        .with(2, asked.has(2) ? asked.field(2) : placerNumber())
                        .with(3, fillerNumber())
                        .with(7, time(referral.history().get(0)))
                        .with(22, now())
                        .with(25, resultStatus())));
  }

  private Segment orc(String control) {
    Segment asked = request.type().isOrder() ? request.first("ORC") : Segment.empty("ORC");
    String status =
        switch (referral.state()) {
          case REQUESTED, CANCEL_REQUESTED -> "";
          case ACCEPTED, NO_SHOW, VISIT_CANCELLED, IN_PROGRESS -> "IP";
          case SCHEDULED -> "SC";
          case ON_HOLD -> "HD";
          case COMPLETED -> "CM";
          case DECLINED, FAILED, CANCELLED, ENTERED_IN_ERROR -> "CA";
        };
    return asked
        .only(4, 12)
        .with(1, control)
        .with(2, placerNumber())
        .with(3, fillerNumber())
        .with(5, status)
        .with(9, now())
        .with(
            16,
            "",
            endedWithoutHelp()
                ? StringUtils.abbreviate(
                    DataTypeWriter.text(referral.lastStep().reason()).replace('\n', ' '), 190)
                : "");
  }

  private Segment txa() {
    return Segment.empty("TXA")
        .with(1, "1")
        .with(2, "CN")
        .with(3, inPdf ? "AP" : "TX")
        .with(4, time(referral.history().get(0)))
        .with(6, now())
        .with(12, fillerNumber())
        .with(14, placerNumber())
        .with(15, fillerNumber())
        .with(17, referral.state() == State.COMPLETED ? "AU" : endedWithoutHelp() ? "DO" : "IP")
        .with(19, "AV");
  }

  private Field placerNumber() {
    return request.referralNumber().get(1).isEmpty()
        ? Stream.of(request.first("OBR").field(2))
            .filter(own -> own.get(1).equals(referral.placerId().value()))
            .findFirst()
            .orElseGet(() -> Field.of(referral.placerId().value()))
        : request.referralNumber();
  }

  private String fillerNumber() {
    return Digest.of(referral.id()).substring(0, FILLER_NUMBER_LENGTH).toUpperCase(Locale.ROOT);
  }

  /** OBR-25 and OBX-11. Only a correction may replace a final result. */
  private String resultStatus() {
    if (referral.state() != State.COMPLETED) {
      return endedWithoutHelp() ? "X" : "P";
    }
    return referral.before().state() == State.COMPLETED ? "C" : "F";
  }

  private boolean endedWithoutHelp() {
    return LifeCycle.isFinal(referral.state()) && referral.state() != State.COMPLETED;
  }

  private String now() {
    return time(referral.lastStep());
  }

  private String time(Step step) {
    return ReplyHeader.TIME.format(step.at().atZone(referrer.zone()));
  }
}
