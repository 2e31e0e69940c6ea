package io.referralgateway.format.hl7v2.write;

import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Writes a referral for a v2 recipient, in its version. Each message has the whole request. */
final class RefWriter {
  private final Referral referral;
  private final Partner referrer;
  private final Partner recipient;

  private final ClinicalContent content;
  private final RequestSegments shared;
  private final DataTypeWriter values;
  private final Remarks remarks;

  private final ServiceRequest request;

  RefWriter(
      Referral referral, Partner referrer, Partner recipient, CodeTables tables, Remarks remarks) {
    this.referral = referral;
    this.referrer = referrer;
    this.recipient = recipient;

    this.values = new DataTypeWriter(tables);
    this.remarks = remarks;
    this.content = ClinicalContent.of(referral);
    this.request = content.request();
    this.shared = new RequestSegments(content, tables);
  }

  /**
   * A change that the recipient gets before any request, {@code known} being false, goes as the
   * request.
   */
  V2Message write(boolean known, String id) {
    Step step = referral.lastStep();
    boolean cancels = referral.cancels();
    PatientSegments patient = new PatientSegments(values, content);

    List<Segment> segments =
        new ArrayList<>(
            List.of(
                ReplyHeader.toRecipient(
                    referrer,
                    recipient,
                    MessageType.REF,
                    cancels ? "I14" : known ? "I13" : "I12",
                    id,
                    step.at()),
                rf1()));
    segments.addAll(new ProviderSegments(values, content, recipient).of(referral));
    segments.add(patient.pid());
    if (cancels) {
      segments.addAll(
          RepeatingSegments.notes(
              Stream.concat(
                  Stream.of(
                      step.state() == State.ENTERED_IN_ERROR ? "Entered in error" : "",
                      DataTypeWriter.text(step.reason())),
                  content.notices().stream())));
      return new V2Message(List.copyOf(segments));
    }
    segments.addAll(patient.nextOfKin());
    segments.addAll(patient.insurance());
    segments.addAll(shared.diagnoses());
    segments.addAll(shared.allergies());
    CodeableConcept service = DefaultService.unlessNamed(request, recipient, remarks);
    segments.addAll(
        RepeatingSegments.numbered(
            Stream.concat(Stream.of(service), request.getOrderDetail().stream())
                .map(
                    each ->
                        Segment.empty("PR1")
                            .with(3, shared.service(each))
                            .with(5, DataTypeWriter.time(request.getOccurrence())))));
    segments.addAll(
        ResultSegments.underAnOrder(
            Loinc.REFERRAL_NOTE, ResultSegments.of(shared.results(), false, values, remarks)));
    segments.addAll(
        shared.notes(
            Stream.concat(
                shared.reasonsInWords(),
                content.providers().stream()
                    .filter(each -> !each.isPlainBut())
                    .map(content::inWords))));
    content.report("the v2 message", remarks);
    return new V2Message(List.copyOf(segments));
  }

  private Segment rf1() {
    return Segment.empty("RF1")
        .with(1, "P", "Pending", "HL70283")
        .with(2, shared.priority())
        .with(3, category("v2-0281", CodeTable.REFERRAL_TYPE))
        .with(5, category("v2-0284", CodeTable.REFERRAL_CATEGORY))
        .with(6, RequestSegments.number(referral, referrer))
        .with(7, DataTypeWriter.time(request.getOccurrence()))
        .with(
            8,
            request.getOccurrence() instanceof Period period
                ? DataTypeWriter.time(period.getEndElement())
                : "")
        .with(9, DataTypeWriter.time(request.getAuthoredOnElement()))
        .with(11, DataTypeWriter.text(referral.fillerId()));
  }

  private String category(String system, CodeTable table) {
    for (CodeableConcept category : request.getCategory()) {
      for (Coding coding : category.getCoding()) {
        String code =
            DataTypeWriter.text(coding.getSystem()).endsWith(system)
                ? values.code(table, coding.getCode())
                : "";
        if (!code.isEmpty()) {
          content.carried().carry(category);
          return code;
        }
      }
    }
    return "";
  }
}
