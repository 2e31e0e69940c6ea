package io.referralgateway.format.cda.write;

import static io.referralgateway.format.cda.write.CdaElements.CCDA;
import static io.referralgateway.format.cda.write.CdaElements.V3;
import static io.referralgateway.format.cda.write.CdaElements.loinc;
import static io.referralgateway.format.cda.write.CdaElements.templates;
import static io.referralgateway.format.cda.write.CdaElements.text;
import static io.referralgateway.format.cda.write.CdaElements.time;
import static io.referralgateway.format.cda.write.CdaElements.unknown;

import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Oids;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlPrinter;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Writes a referral's last step as a Referral Note, a Progress Note or a Consultation Note. */
public final class CdaWriter {

  private final Referral referral;
  private final Partner referrer;
  private final Partner recipient;
  private final ClinicalContent content;
  private final ServiceRequest request;
  private final CdaEntries entries;
  private final String written;

  public CdaWriter(Referral referral, Partner referrer, Partner recipient, CodeTables tables) {
    this.referral = referral;
    this.referrer = referrer;
    this.recipient = recipient;
    this.content = ClinicalContent.of(referral);
    this.request = content.request();
    this.entries = new CdaEntries(referral, new CdaElements(tables));
    this.written = Fhir.dateTime(referral.lastStep().at()).getValueAsString();
  }

  /** Each revision of the request is a version of one document, and replaces the one before. */
  public AttachedFile request(Remarks remarks) {
    int revision = referral.lastStep().revision();
    CodeableConcept service = DefaultService.unlessNamed(request, recipient, remarks);
    Xml document = open("1.14", Loinc.REFERRAL_NOTE, "Referral Note", "request", revision);
    if (revision > 1) {
      document.add(
          Xml.of("relatedDocument", "typeCode", "RPLC")
              .add(Xml.of("parentDocument").add(id("id", "request/" + (revision - 1)))));
    }
    content.carried().carry(request, "code", "priority");

    CdaBody body =
        new CdaBody(
            entries,
            CdaSection.PROBLEMS,
            CdaSection.ALLERGIES,
            CdaSection.MEDICATIONS,
            CdaSection.PAYERS);
    body.addLines(CdaSection.REASON, content.reasons().stream());
    body.addEntry(CdaSection.REASON, entries.referralAct(request, referralId(), service));
    body.addLines(CdaSection.PAYERS, content.coverages().stream().map(content::inWords));
    body.addLines(CdaSection.OTHER, content.providers().stream().map(content::inWords));
    body.addLines(CdaSection.PLAN, plan(service));
    body.addStatements(content.statements());
    content.report("the C-CDA", remarks);
    return close(document, "referral-note.xml", body);
  }

  /** A viewer shows the narrative alone, so that also says what the referral act has in fields. */
  private Stream<String> plan(CodeableConcept service) {
    ValueWords words = content.words();
    content.carried().carry(request, "occurrence", "authoredOn");
    return Stream.of(
            content.cautions().stream(),
            Stream.of("Service requested: " + Fhir.words(service)),
            request.getOrderDetail().stream()
                .map(detail -> "Also requested: " + Fhir.words(detail)),
            Stream.of(
                Texts.labelled("Priority: ", words.of(request.getPriorityElement())),
                Texts.labelled("When: ", words.of(request.getOccurrence())),
                Texts.labelled("Requested on: ", words.of(request.getAuthoredOnElement()))),
            content.notes().stream())
        .flatMap(Function.identity());
  }

  /**
   * The recipient's news. A completed referral has a Consultation Note, and any other a Progress
   * Note.
   */
  public AttachedFile report(Stream<String> status, Remarks remarks) {
    boolean completed = referral.state() == State.COMPLETED;
    List<Statement> statements = StatementReader.of(referral.lastStep().feedback());
    String set = "report/" + referral.lastStep().number();
    Xml document =
        completed
            ? open("1.4", Loinc.CONSULT_NOTE, "Consultation Note", set, 1)
            : open("1.9", Loinc.PROGRESS_NOTE, "Progress Note", set, 1);
    // Both notes must date their encounter. Without an appointment, it starts at the recipient's
    // first report.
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
    CdaBody body =
        new CdaBody(
            entries,
            CdaSection.REASON,
            CdaSection.PRESENT_ILLNESS,
            CdaSection.PROBLEMS,
            CdaSection.ALLERGIES,
            CdaSection.MEDICATIONS);
    body.addLines(CdaSection.PLAN, status);
    body.addStatements(statements);
    ClinicalContent.reportOnFeedback(statements, remarks);
    return close(document, completed ? "consultation-note.xml" : "progress-note.xml", body);
  }

  private Xml open(String template, Loinc kind, String title, String set, int version) {
    boolean isRequest = set.equals("request");
    CdaHeader header = new CdaHeader(content, referrer, recipient, written);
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
            CdaElements.confidentiality(referral.labels())
                .orElseGet(() -> unknown("confidentialityCode")),
            Xml.of("languageCode", "code", "en-US"),
            id("setId", set),
            Xml.of("versionNumber", "value", String.valueOf(version)),
            header.recordTarget())
        .add(header.authors(isRequest))
        .add(header.custodian(isRequest), header.reader(isRequest));
  }

  private static AttachedFile close(Xml document, String name, CdaBody body) {
    return new AttachedFile(name, "text/xml", XmlPrinter.print(document.add(body.write())));
  }

  private Xml referralId() {
    return Xml.of(
        "id", "root", Oids.issuerOf(request, referrer), "extension", referral.placerId().value());
  }

  private Xml id(String name, String of) {
    return Xml.of(name, "root", Oids.of(referral.publishedId("cda/" + of)));
  }
}
