package io.referralgateway.format.cda.read;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.stream.Stream;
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
      if (section.all("entry").isEmpty()) {
        Texts.pieces(Texts.labelled("Insurance: ", Narrative.of(section.first("text"))))
            .forEach(text -> reader.request.addNote(NoteTopic.COVERAGE.note(text)));
      }
      for (Xml activity : section.all("entry/act")) {
        activity.all("entryRelationship/act").forEach(policy -> policy(reader, activity, policy));
      }
    }
  }

  private static void policy(CdaReader reader, Xml activity, Xml policy) {
    Xml insurer =
        policy.all("performer").stream()
            .filter(
                performer ->
                    !CdaDocument.follows(performer, GUARANTOR)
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
    boolean ended =
        Stream.of(activity, policy)
            .anyMatch(
                act ->
                    act.get("negationInd").equals("true")
                        || act.first("statusCode")
                            .get("code")
                            .matches("cancelled|aborted|nullified|obsolete|suspended"));
    Coverage coverage =
        new Coverage()
            .setStatus(ended ? Coverage.CoverageStatus.CANCELLED : Coverage.CoverageStatus.ACTIVE)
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
            .flatMap(each -> each.all("time").stream())
            .findFirst()
            .orElseGet(() -> policy.first("effectiveTime"));
    coverage.setPeriod(reader.values.period(time, "participant/time"));
    subscriber(reader, coverage, member, participant(policy, "HLD"));
    reader.request.addInsurance(
        reader.resources.addNext(Content.DOCUMENT_ENTRY + "-policy", coverage));
  }

  private static void subscriber(CdaReader reader, Coverage coverage, Xml member, Xml holder) {
    boolean self = member.first("code").get("code").equalsIgnoreCase("SELF");
    reader
        .values
        .identifiers(holder.isEmpty() && self ? member : holder, "participantRole")
        .stream()
        .findFirst()
        .ifPresent(id -> coverage.setSubscriberId(id.getValue()));
    List<HumanName> names = reader.demographics.names(holder.first("playingEntity"));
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
                  .setAddress(reader.demographics.addresses(holder, true))));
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
