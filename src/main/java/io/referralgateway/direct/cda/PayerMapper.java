package io.referralgateway.direct.cda;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.IdentifierTypes;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.RelatedPerson;

/** The policies of the payers section as Coverage. */
final class PayerMapper {
  static final String SECTION = "48768-6";

  private static final String GUARANTOR = "2.16.840.1.113883.10.20.22.4.88";
  private static final String CLASSES = "http://terminology.hl7.org/CodeSystem/coverage-class";

  private PayerMapper() {}

  static void map(CdaReader reader) {
    for (Xml section : reader.document.sections(SECTION)) {
      reader.noteIfUncoded("Insurance: ", section);
      section.all("entry/act/entryRelationship/act").forEach(policy -> policy(reader, policy));
    }
  }

  private static void policy(CdaReader reader, Xml policy) {
    Xml insurer =
        policy.all("performer").stream()
            .filter(
                performer ->
                    !Cda.follows(performer, GUARANTOR)
                        && !performer.first("assignedEntity/code").get("code").equals("GUAR"))
            .map(performer -> performer.first("assignedEntity/representedOrganization"))
            .findFirst()
            .orElseGet(() -> Xml.of(""));
    Xml member = participant(policy, "COV");
    List<Identifier> memberIds = reader.values.identifiers(member, "participantRole");
    Organization payer = PartyMapper.organization(reader, insurer);
    if (!payer.hasName() && memberIds.isEmpty()) {
      return;
    }
    Coverage coverage =
        new Coverage()
            .setStatus(Coverage.CoverageStatus.ACTIVE)
            .setBeneficiary(Feedback.patient())
            .addPayor(reader.resources.addNext("insurer", payer));
    coverage
        .getType()
        .setText(Texts.orNull(Fhir.words(reader.values.concept(policy.first("code")))));
    memberIds.stream()
        .findFirst()
        .ifPresent(id -> coverage.addIdentifier(id.setType(IdentifierTypes.of("MB"))));
    addClass(coverage, "group", policy.first("id").get("extension"));
    policy.all("entryRelationship/act").stream()
        .filter(plan -> plan.get("moodCode").equals("DEF"))
        .findFirst()
        .ifPresent(plan -> addClass(coverage, "plan", reader.values.text(plan.first("text"))));
    Xml time =
        policy.all("participant").stream()
            .filter(each -> each.get("typeCode").equals("COV"))
            .map(each -> each.first("time"))
            .findFirst()
            .orElseGet(() -> Xml.of(""));
    coverage.setPeriod(
        reader.times.period(
            time.first("low").get("value"),
            "participant/time/low",
            time.first("high").get("value"),
            "participant/time/high"));
    subscriber(reader, coverage, member, participant(policy, "HLD"));
    reader.request.addInsurance(reader.resources.addNext("policy", coverage));
  }

  private static void subscriber(CdaReader reader, Coverage coverage, Xml member, Xml holder) {
    boolean self = member.first("code").get("code").equalsIgnoreCase("SELF");
    reader
        .values
        .identifiers(holder.isEmpty() && self ? member : holder, "participantRole")
        .stream()
        .findFirst()
        .ifPresent(id -> coverage.setSubscriberId(id.getValue()));
    List<HumanName> names = CdaValues.names(holder.first("playingEntity"));
    if (self) {
      coverage
          .setSubscriber(Feedback.patient())
          .setRelationship(
              Fhir.concept(
                  "http://terminology.hl7.org/CodeSystem/subscriber-relationship", "self"));
      return;
    }
    coverage
        .getRelationship()
        .setText(Texts.orNull(Fhir.words(reader.values.concept(member.first("code")))));
    if (!names.isEmpty()) {
      coverage.setSubscriber(
          reader.resources.addNext(
              "holder",
              new RelatedPerson()
                  .setActive(true)
                  .setPatient(Feedback.patient())
                  .setName(names)
                  .setAddress(CdaValues.addresses(holder, true))));
    }
  }

  private static Xml participant(Xml policy, String type) {
    return policy.all("participant").stream()
        .filter(each -> each.get("typeCode").equals(type))
        .map(each -> each.first("participantRole"))
        .findFirst()
        .orElseGet(() -> Xml.of(""));
  }

  private static void addClass(Coverage coverage, String type, String value) {
    if (!value.isEmpty()) {
      coverage.addClass_().setType(Fhir.concept(CLASSES, type)).setValue(value);
    }
  }
}
