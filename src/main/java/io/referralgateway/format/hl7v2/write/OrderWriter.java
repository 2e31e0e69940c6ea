package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Streams;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.V2Version;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Oids;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Writes a referral as an order. A 360X recipient gets an OMG, and an OSU to cancel it. Any other
 * gets an ORM for both, which has no NK1 and no TQ1.
 */
final class OrderWriter {
  private final Referral referral;
  private final Partner referrer;
  private final Partner recipient;
  private final DataTypeWriter values;
  private final Remarks remarks;
  private final ResourceSet resources;
  private final ServiceRequest request;
  private final ClinicalContent content;
  private final RequestSegments shared;
  private final boolean is360x;

  OrderWriter(
      Referral referral, Partner referrer, Partner recipient, CodeTables tables, Remarks remarks) {
    this.referral = referral;
    this.referrer = referrer;
    this.recipient = recipient;
    this.values = new DataTypeWriter(tables);
    this.remarks = remarks;
    this.content = ClinicalContent.of(referral);
    this.resources = content.resources();
    this.request = content.request();
    this.shared = new RequestSegments(content, tables);
    this.is360x = recipient.takesOrders();
    if (is360x) {
      // 360X names every assigning authority by an OID.
      resources
          .only(Patient.class)
          .getIdentifier()
          .forEach(id -> id.setSystem("urn:oid:" + Oids.issuerOf(id, referrer)));
    }
  }

  /** 360X has no step for a change, so that goes with v2's own control code for one. */
  V2Message write(boolean known, String id) {
    Step step = referral.lastStep();
    PatientSegments patient = new PatientSegments(values, content);
    if (referral.cancels()) {
      String why =
          Texts.join(
              ": ",
              step.state() == State.ENTERED_IN_ERROR ? "Entered in error" : "",
              DataTypeWriter.text(step.reason()));
      List<Segment> notices = RepeatingSegments.notes(content.notices().stream());
      return new V2Message(
          (is360x
                  ? Streams.concat(
                      Stream.of(header(MessageType.OSU, id)),
                      notices.stream(),
                      Stream.of(patient.pid(), orc("CA").with(5, "CA").with(16, "", why)))
                  : Stream.concat(
                      Stream.of(
                          header(MessageType.ORM, id),
                          patient.pid(),
                          orc("CA").with(16, "", why),
                          obr()),
                      notices.stream()))
              .toList());
    }
    List<Segment> segments =
        new ArrayList<>(
            List.of(header(is360x ? MessageType.OMG : MessageType.ORM, id), patient.pid()));
    segments.addAll(is360x ? patient.nextOfKin() : List.of());
    segments.addAll(patient.insurance());
    segments.addAll(shared.allergies());
    Segment orc =
        orc(known ? "XO" : "NW")
            .with(5, request.getStatus() == ServiceRequest.ServiceRequestStatus.ONHOLD ? "HD" : "");
    Segment obr = obr().with(31, shared.reasons());
    Segment tq1 = timing();
    Field tq = Field.of("", "", "", tq1.get(7), tq1.get(8), tq1.get(9));
    segments.addAll(
        is360x
            ? List.of(orc, tq1, obr)
            : List.of(orc.with(7, tq), obr.with(5, tq1.get(9)).with(27, tq)));
    segments.addAll(
        shared.notes(
            Streams.concat(
                Stream.of(
                    hasFacilityFields()
                        ? ""
                        : Texts.labelled("Referred by: ", organizationInWords())),
                request.getOrderDetail().stream()
                    .map(detail -> "Also requested: " + Fhir.words(detail)),
                content.providers().stream().map(content::inWords))));
    segments.addAll(shared.diagnoses());
    boolean packaged = recipient.requestFormat() == Format.MIME;
    segments.addAll(ResultSegments.of(shared.results(), packaged, values, remarks));
    content.report("the v2 message", remarks);
    return new V2Message(List.copyOf(segments));
  }

  private Segment obr() {
    return Segment.empty("OBR")
        .with(1, "1")
        .with(2, number())
        .with(4, shared.service(DefaultService.unlessNamed(request, recipient, remarks)))
        .with(16, provider());
  }

  /** ORC-21 to 23 came with version 2.3.1. */
  private boolean hasFacilityFields() {
    return is360x
        || V2Version.isAtLeast(requireNonNull(recipient.settings().hl7v2()).version(), "2.3.1");
  }

  private Organization organization() {
    return resources
        .find(role().getOrganization(), Organization.class)
        .orElseGet(Organization::new);
  }

  private String organizationInWords() {
    Organization organization = organization();
    return Texts.join(
        ", ",
        DataTypeWriter.text(organization.getName()),
        content.words().of(organization.getAddress()),
        content.words().of(organization.getTelecom()));
  }

  private Segment header(MessageType type, String id) {
    if (!is360x) {
      return ReplyHeader.toRecipient(
          referrer, recipient, type, type.trigger(), id, referral.lastStep().at());
    }
    PartnerSettings.V2Link link = recipient.settings().hl7v2();
    Segment asked =
        Segment.empty("MSH")
            .with(3, link == null ? "" : link.application())
            .with(
                4,
                recipient
                    .facility()
                    .map(
                        name ->
                            Oids.of(name).equals(name) ? Field.of("", name, "ISO") : Field.of(name))
                    .orElseGet(() -> Field.of(recipient.name(), Oids.of(recipient), "ISO")))
            .with(6, referrer.sendingFacility(), Oids.of(referrer), "ISO");
    return ReplyHeader.of360x(
        new V2Message(List.of(asked)),
        type,
        type.trigger(),
        id,
        referral.lastStep().at().atZone(recipient.zone()),
        recipient.requestFormat());
  }

  private Field number() {
    return is360x
        ? Field.of(referral.placerId().value(), "", Oids.issuerOf(request, referrer), "ISO")
        : RequestSegments.number(referral, referrer);
  }

  private Segment orc(String control) {
    content.carried().carry(organization(), "name", "address", "telecom");
    Organization organization = hasFacilityFields() ? organization() : new Organization();
    return Segment.empty("ORC")
        .with(1, control)
        .with(2, number())
        .with(3, DataTypeWriter.text(referral.fillerId()))
        .with(9, DataTypeWriter.time(request.getAuthoredOnElement()))
        .with(12, provider())
        .with(
            14,
            DataTypeWriter.each(
                content.carried().carryAll(role().getTelecom().stream().limit(2).toList()),
                values::telecom))
        .with(21, DataTypeWriter.text(organization.getName()))
        .with(22, DataTypeWriter.each(organization.getAddress(), values::address))
        .with(23, DataTypeWriter.each(organization.getTelecom(), values::telecom));
  }

  private Segment timing() {
    return Segment.empty("TQ1")
        .with(1, "1")
        .with(7, DataTypeWriter.time(request.getOccurrence()))
        .with(
            8,
            request.getOccurrence() instanceof Period period
                ? DataTypeWriter.time(period.getEndElement())
                : "")
        .with(9, shared.priority());
  }

  private PractitionerRole role() {
    return resources.find(request.getRequester(), PractitionerRole.class).orElseThrow();
  }

  /** The referring person as an XCN. */
  private Field provider() {
    Practitioner person =
        resources.find(role().getPractitioner(), Practitioner.class).orElseGet(Practitioner::new);
    Identifier id = content.carried().carry(person.getIdentifierFirstRep());
    Field name = values.name(content.carried().carry(person.getNameFirstRep()));
    List<List<String>> components =
        new ArrayList<>(
            Field.of(
                    DataTypeWriter.text(id.getValue()),
                    name.get(1),
                    name.get(2),
                    name.get(3),
                    name.get(4),
                    name.get(5),
                    "",
                    "",
                    "",
                    "",
                    "",
                    "",
                    values.typeOf(id))
                .components());
    if (id.getValue() != null && id.getSystem() != null) {
      components.set(8, List.of("", Oids.of(id.getSystem()), "ISO"));
    }
    return new Field(components);
  }
}
