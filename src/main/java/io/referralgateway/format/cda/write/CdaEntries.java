package io.referralgateway.format.cda.write;

import static io.referralgateway.format.cda.write.CdaElements.CCDA;
import static io.referralgateway.format.cda.write.CdaElements.V2;
import static io.referralgateway.format.cda.write.CdaElements.V3;
import static io.referralgateway.format.cda.write.CdaElements.interval;
import static io.referralgateway.format.cda.write.CdaElements.status;
import static io.referralgateway.format.cda.write.CdaElements.templates;
import static io.referralgateway.format.cda.write.CdaElements.text;
import static io.referralgateway.format.cda.write.CdaElements.time;

import io.referralgateway.partner.Oids;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Xml;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Immunization;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.ServiceRequest;

/** What all coded entries share, and those that are a single act. */
record CdaEntries(Referral referral, CdaElements elements) {
  Xml referralAct(ServiceRequest request, Xml id, CodeableConcept service) {
    Xml when =
        request.getOccurrence() instanceof Period period
            ? Xml.of("effectiveTime")
                .add(
                    time("low", period.getStartElement().getValueAsString()),
                    time("high", period.getEndElement().getValueAsString()))
            : time("effectiveTime", Fhir.text(request.getOccurrence()));
    String priority =
        Map.of("routine", "R", "urgent", "UR", "asap", "A", "stat", "S")
            .get(Fhir.text(request.getPriorityElement()));
    // The template allows no status but "active", so the words say that it is on hold.
    String words =
        Fhir.words(service)
            + (request.getStatus() == ServiceRequest.ServiceRequestStatus.ONHOLD
                ? " (on hold)"
                : "");
    return Xml.of("act", "classCode", "PCPR", "moodCode", "INT")
        .add(
            Xml.of("templateId", "root", CCDA + "4.140"),
            id,
            elements.code("code", service, words, Stream.empty()),
            status("active"),
            when)
        .add(
            Stream.ofNullable(priority)
                .map(
                    code ->
                        Xml.of(
                            "priorityCode", "code", code, "codeSystem", "2.16.840.1.113883.5.7")));
  }

  Xml procedure(Statement procedure) {
    String state =
        procedure.has("in-progress")
            ? "active"
            : procedure.is(Effect.ENDED) ? "aborted" : procedure.has("unknown") ? "" : "completed";
    return negatedIf(
            procedure.is(Effect.NEGATED),
            Xml.of("procedure", "classCode", "PROC", "moodCode", "EVN"))
        .add(templates(CCDA + "4.14", V2))
        .add(
            id(procedure, "entry"),
            elements.code("code", procedure.topic()),
            narrative(procedure),
            status(state),
            when(procedure))
        .add(sites(procedure));
  }

  Xml immunization(Statement vaccination) {
    Immunization source = (Immunization) vaccination.source();
    Xml vaccine =
        Xml.of("manufacturedMaterial")
            .add(elements.code("code", vaccination.topic()))
            .add(Stream.ofNullable(source.getLotNumber()).map(lot -> text("lotNumberText", lot)));
    return Xml.of(
            "substanceAdministration",
            "classCode",
            "SBADM",
            "moodCode",
            "EVN",
            "negationInd",
            String.valueOf(vaccination.is(Effect.NEGATED)))
        .add(templates(CCDA + "4.52", V3))
        .add(
            id(vaccination, "entry"),
            narrative(vaccination),
            status("completed"),
            time("effectiveTime", Fhir.text(vaccination.when())))
        .add(consumable("4.54", vaccine));
  }

  Xml goal(Statement goal) {
    return Xml.of("observation", "classCode", "OBS", "moodCode", "GOL")
        .add(
            Xml.of("templateId", "root", CCDA + "4.121"),
            id(goal, "entry"),
            elements.code("code", goal.topic()),
            narrative(goal),
            status("active"),
            when(goal));
  }

  /** An observation up to its code. A template without a version has an empty one. */
  Xml observation(String template, String version, Xml id, Xml code) {
    return Xml.of("observation", "classCode", "OBS", "moodCode", "EVN")
        .add(
            version.isEmpty()
                ? Stream.of(Xml.of("templateId", "root", CCDA + template))
                : templates(CCDA + template, version))
        .add(id, code);
  }

  Stream<Xml> sites(Statement statement) {
    return statement.sites().stream().map(site -> elements.code("targetSiteCode", site));
  }

  Xml id(Statement statement, String part) {
    return Xml.of(
        "id", "root", Oids.of(referral.publishedId(statement.source().getIdPart() + "/" + part)));
  }

  /** The ID of the paragraph that says all of a statement. */
  static String anchor(Statement statement) {
    return "s-" + Digest.of(statement.key()).substring(0, 12);
  }

  static Xml narrative(Statement statement) {
    return Xml.of("text").add(Xml.of("reference", "value", "#" + anchor(statement)));
  }

  static Xml when(Statement statement) {
    return statement.when() instanceof Period period
        ? interval("effectiveTime", period)
        : time("effectiveTime", Fhir.text(statement.when()));
  }

  static Xml negatedIf(boolean negated, Xml act) {
    return act.with("negationInd", negated ? "true" : null);
  }

  static Xml consumable(String template, Xml material) {
    return Xml.of("consumable")
        .add(
            Xml.of("manufacturedProduct", "classCode", "MANU")
                .add(templates(CCDA + template, V2))
                .add(material));
  }
}
