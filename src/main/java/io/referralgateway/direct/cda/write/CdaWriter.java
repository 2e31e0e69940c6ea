package io.referralgateway.direct.cda.write;

import static io.referralgateway.direct.cda.write.CdaElements.CCDA;
import static io.referralgateway.direct.cda.write.CdaElements.V3;
import static io.referralgateway.direct.cda.write.CdaElements.loinc;
import static io.referralgateway.direct.cda.write.CdaElements.templates;
import static io.referralgateway.direct.cda.write.CdaElements.text;
import static io.referralgateway.direct.cda.write.CdaElements.time;
import static io.referralgateway.direct.cda.write.CdaElements.unknown;
import static java.util.stream.Collectors.joining;

import io.referralgateway.datatype.Oids;
import io.referralgateway.direct.Enclosure;
import io.referralgateway.mapping.CodeTables;
import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Loinc;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.Summaries;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlPrinter;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Writes a referral's last step as a Referral Note, a Progress Note or a Consultation Note. */
public final class CdaWriter {

  private final Referral referral;
  private final Partner referrer;
  private final Partner recipient;
  private final ResourceSet resources;
  private final ServiceRequest request;
  private final CdaSections sections;
  private final String written;

  public CdaWriter(Referral referral, Partner referrer, Partner recipient, CodeTables tables) {
    this.referral = referral;
    this.referrer = referrer;
    this.recipient = recipient;
    this.resources = referral.request().content().open();
    this.request = resources.only(ServiceRequest.class);
    this.sections = new CdaSections(resources, new CdaEntries(referral, new CdaElements(tables)));
    this.written = Fhir.dateTime(referral.lastStep().at()).getValueAsString();
  }

  /** Each revision of the request is a version of one document, and replaces the one before. */
  public Enclosure request(Remarks remarks) {
    int revision = referral.lastStep().revision();
    CodeableConcept service =
        request.hasCode() ? request.getCode() : DefaultService.of(recipient, remarks);
    List<Resource> items =
        Stream.concat(request.getReasonReference().stream(), request.getSupportingInfo().stream())
            .flatMap(link -> resources.find(link, Resource.class).stream())
            .distinct()
            .toList();
    Xml document = open("1.14", Loinc.REFERRAL_NOTE, "Referral Note", "request", revision);
    if (revision > 1) {
      document.add(
          Xml.of("relatedDocument", "typeCode", "RPLC")
              .add(Xml.of("parentDocument").add(id("id", "request/" + (revision - 1)))));
    }
    Stream<String> plan =
        Stream.of(
                Stream.of("Service requested: " + Fhir.words(service)),
                request.getOrderDetail().stream()
                    .map(detail -> "Also requested: " + Fhir.words(detail)),
                Stream.ofNullable(request.getPatientInstruction())
                    .map(text -> "Patient instructions: " + text),
                request.getNote().stream().filter(Annotation::hasText).map(Annotation::getText),
                withoutEntries(items))
            .flatMap(Function.identity());
    Stream<String> payers =
        request.getInsurance().stream()
            .flatMap(link -> resources.find(link, Coverage.class).stream())
            .map(this::inWords);
    return close(
        document,
        "referral-note.xml",
        sections.reason(Stream.of(sections.entries().referralAct(request, referralId(), service))),
        CdaSections.assessmentAndPlan(plan),
        sections.problems(items),
        sections.allergies(items),
        sections.medications(items),
        CdaSections.payers(payers));
  }

  /**
   * The recipient's news. A completed referral has a Consultation Note, and any other a Progress
   * Note.
   */
  public Enclosure report(Stream<String> status) {
    boolean completed = referral.state() == State.COMPLETED;
    List<Resource> items = referral.lastStep().feedback().items();
    String set = "report/" + referral.lastStep().number();
    Xml document =
        completed
            ? open("1.4", Loinc.CONSULT_NOTE, "Consultation Note", set, 1)
            : open("1.9", Loinc.PROGRESS_NOTE, "Progress Note", set, 1);
    // Both notes must date their encounter. Without an appointment it is the episode, from the
    // recipient's first word.
    Instant taken =
        referral.history().stream()
            .filter(step -> step.kind() == Step.Kind.REPORTED)
            .findFirst()
            .orElse(referral.lastStep())
            .at();
    String start = Texts.first(referral.visit().start(), Fhir.dateTime(taken).getValueAsString());
    document.add(Xml.of("inFulfillmentOf").add(Xml.of("order").add(referralId())));
    if (!completed) {
      document.add(
          Xml.of("documentationOf")
              .add(
                  Xml.of("serviceEvent", "classCode", "PCPR")
                      .add(
                          Xml.of("templateId", "root", "2.16.840.1.113883.10.20.21.3.1"),
                          Xml.of("effectiveTime").add(time("low", start), unknown("high")))));
    }
    document.add(
        Xml.of("componentOf")
            .add(
                Xml.of("encompassingEncounter")
                    .add(
                        unknown("id"),
                        Xml.of("effectiveTime").add(time("low", start)),
                        Xml.of("location").add(Xml.of("healthCareFacility").add(unknown("id"))))));
    return close(
        document,
        completed ? "consultation-note.xml" : "progress-note.xml",
        CdaSections.assessmentAndPlan(Stream.concat(status, withoutEntries(items))),
        sections.reason(Stream.empty()),
        CdaSections.presentIllness(),
        sections.problems(items),
        sections.allergies(items),
        sections.medications(items));
  }

  private Xml open(String template, Loinc kind, String title, String set, int version) {
    boolean isRequest = set.equals("request");
    CdaHeader header = new CdaHeader(resources, referrer, recipient, written);
    return Xml.of(
            "ClinicalDocument",
            "xmlns",
            "urn:hl7-org:v3",
            "xmlns:xsi",
            "http://www.w3.org/2001/XMLSchema-instance")
        .add(
            Xml.of("realmCode", "code", "US"),
            Xml.of("typeId", "root", "2.16.840.1.113883.1.3", "extension", "POCD_HD000040"))
        .add(templates(CCDA + "1.1", V3))
        .add(templates(CCDA + template, V3))
        .add(
            id("id", set + "/" + version),
            loinc("code", kind.code(), kind.display()),
            text("title", title),
            time("effectiveTime", written),
            unknown("confidentialityCode"),
            Xml.of("languageCode", "code", "en-US"),
            id("setId", set),
            Xml.of("versionNumber", "value", String.valueOf(version)),
            header.recordTarget())
        .add(header.authors(isRequest))
        .add(header.custodian(isRequest), header.reader(isRequest));
  }

  private static Enclosure close(Xml document, String name, Xml... sections) {
    document.add(
        Xml.of("component")
            .add(
                Xml.of("structuredBody")
                    .add(
                        Arrays.stream(sections).map(section -> Xml.of("component").add(section)))));
    return new Enclosure(name, "text/xml", XmlPrinter.print(document));
  }

  private Stream<String> withoutEntries(List<Resource> items) {
    return items.stream()
        .filter(item -> !CdaSections.hasEntry(item))
        .map(item -> Summaries.of(item, resources));
  }

  private String inWords(Coverage coverage) {
    String payer =
        resources
            .find(coverage.getPayorFirstRep(), Organization.class)
            .map(Organization::getName)
            .orElse(coverage.getPayorFirstRep().getDisplay());
    return Stream.of(
            Stream.ofNullable(payer),
            coverage.getClass_().stream()
                .map(each -> Fhir.words(each.getType()) + " " + each.getValue()),
            Stream.ofNullable(coverage.getSubscriberId()).map(id -> "subscriber id " + id),
            Stream.ofNullable(coverage.getIdentifierFirstRep().getValue())
                .map(id -> "member id " + id))
        .flatMap(Function.identity())
        .collect(joining(", "));
  }

  private Xml referralId() {
    return Xml.of(
        "id", "root", Oids.issuerOf(request, referrer), "extension", referral.placerId().value());
  }

  private Xml id(String name, String of) {
    return Xml.of(name, "root", Oids.of(referral.publishedId("cda/" + of)));
  }
}
