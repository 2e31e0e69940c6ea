package io.referralgateway.direct.cda.write;

import static io.referralgateway.direct.cda.write.CdaElements.CCDA;
import static io.referralgateway.direct.cda.write.CdaElements.SNOMED;
import static io.referralgateway.direct.cda.write.CdaElements.V2;
import static io.referralgateway.direct.cda.write.CdaElements.V3;
import static io.referralgateway.direct.cda.write.CdaElements.loinc;
import static io.referralgateway.direct.cda.write.CdaElements.templates;
import static io.referralgateway.direct.cda.write.CdaElements.time;
import static io.referralgateway.direct.cda.write.CdaElements.unknown;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.datatype.Oids;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Summaries;
import io.referralgateway.text.Xml;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;

/** The coded entries of C-CDA's sections. */
record CdaEntries(Referral referral, CdaElements elements) {
  Xml referralAct(ServiceRequest request, Xml id, CodeableConcept service) {
    Xml when =
        request.getOccurrence() instanceof Period period
            ? Xml.of("effectiveTime")
                .add(
                    time("low", period.getStartElement().getValueAsString()),
                    time("high", period.getEndElement().getValueAsString()))
            : time("effectiveTime", Summaries.value(request.getOccurrence()));
    String priority =
        Map.of("routine", "R", "urgent", "UR", "asap", "A", "stat", "S")
            .get(requireNonNullElse(request.getPriorityElement().getValueAsString(), ""));
    return Xml.of("act", "classCode", "PCPR", "moodCode", "INT")
        .add(
            Xml.of("templateId", "root", CCDA + "4.140"),
            id,
            elements.code("code", service),
            status("active"),
            when)
        .add(
            Stream.ofNullable(priority)
                .map(
                    code ->
                        Xml.of(
                            "priorityCode", "code", code, "codeSystem", "2.16.840.1.113883.5.7")));
  }

  Xml problem(Condition condition) {
    return concern(
        "4.3",
        condition,
        observation(
            "4.4",
            V3,
            condition,
            Xml.of("code", "code", "55607006", "codeSystem", SNOMED)
                .add(loinc("translation", "75326-9", "Problem")),
            condition.getOnset() instanceof DateTimeType onset ? onset.getValueAsString() : null,
            elements.code("value", condition.getCode())));
  }

  Xml allergy(AllergyIntolerance allergy) {
    Xml substance =
        Xml.of("playingEntity", "classCode", "MMAT").add(elements.code("code", allergy.getCode()));
    return concern(
        "4.30",
        allergy,
        observation(
                "4.7",
                V2,
                allergy,
                Xml.of("code", "code", "ASSERTION", "codeSystem", "2.16.840.1.113883.5.4"),
                null,
                Xml.of(
                    "value",
                    "code",
                    "420134006",
                    "codeSystem",
                    SNOMED,
                    "displayName",
                    "Propensity to adverse reactions"))
            .add(
                Xml.of("participant", "typeCode", "CSM")
                    .add(Xml.of("participantRole", "classCode", "MANU").add(substance))));
  }

  Xml medication(Resource item, CodeableConcept drug) {
    boolean completed =
        item.getNamedProperty("status").getValues().stream()
            .anyMatch(value -> "completed".equals(value.primitiveValue()));
    return Xml.of(
            "substanceAdministration",
            "classCode",
            "SBADM",
            "moodCode",
            item instanceof MedicationRequest ? "INT" : "EVN")
        .add(templates(CCDA + "4.16", V2))
        .add(
            id(item, "entry"),
            status(completed ? "completed" : "active"),
            Xml.of("effectiveTime", "xsi:type", "IVL_TS").add(unknown("low")),
            unknown("doseQuantity"),
            Xml.of("consumable")
                .add(
                    Xml.of("manufacturedProduct", "classCode", "MANU")
                        .add(templates(CCDA + "4.23", V2))
                        .add(Xml.of("manufacturedMaterial").add(elements.code("code", drug)))));
  }

  private Xml concern(String template, Resource item, Xml observation) {
    return Xml.of("act", "classCode", "ACT", "moodCode", "EVN")
        .add(templates(CCDA + template, V3))
        .add(
            id(item, "concern"),
            Xml.of("code", "code", "CONC", "codeSystem", "2.16.840.1.113883.5.6"),
            status("active"),
            Xml.of("effectiveTime").add(unknown("low")),
            Xml.of("entryRelationship", "typeCode", "SUBJ").add(observation));
  }

  private Xml observation(
      String template, String version, Resource item, Xml code, @Nullable String onset, Xml value) {
    return Xml.of("observation", "classCode", "OBS", "moodCode", "EVN")
        .add(templates(CCDA + template, version))
        .add(
            id(item, "entry"),
            code,
            status("completed"),
            Xml.of("effectiveTime").add(time("low", onset)),
            value.with("xsi:type", "CD"));
  }

  private Xml id(Resource item, String part) {
    return Xml.of("id", "root", Oids.of(referral.publishedId(item.getIdPart() + "/" + part)));
  }

  private static Xml status(String code) {
    return Xml.of("statusCode", "code", code);
  }
}
