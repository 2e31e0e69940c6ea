package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.RelatedPerson;

/** IN1 as Coverage, with its payer and, where that is not the patient, its subscriber. */
public final class CoverageMapper {
  private static final String CLASSES = "http://terminology.hl7.org/CodeSystem/coverage-class";

  private CoverageMapper() {}

  public static void map(MappingContext context) {
    for (Segment in1 : context.message.all("IN1")) {
      in1.skip(1);
      if (in1.filled().anyMatch(field -> field > 1)) {
        context.request.addInsurance(context.resources.addNext("coverage", coverage(context, in1)));
      }
    }
  }

  private static Coverage coverage(MappingContext context, Segment in1) {
    Coverage coverage =
        new Coverage().setStatus(Coverage.CoverageStatus.ACTIVE).setBeneficiary(context.patient());
    coverage.addPayor(context.resources.addNext("payer", payer(context, in1)));
    addClass(coverage, "plan", Texts.first(in1.get(2), in1.field(2).text(2)), in1.field(2).text(2));
    addClass(
        coverage, "group", Texts.first(in1.get(8), in1.field(9).text(1)), in1.field(9).text(1));
    if (in1.get(22).matches("[1-9]")) {
      coverage.setOrder(Integer.parseInt(in1.get(22)));
    }
    coverage.setPeriod(context.times.period(in1, 12, 13));
    coverage.getType().setText(Texts.orNull(CodeMapper.words(in1.field(15))));
    context
        .unmapped
        .first(context.identifiers.foreign(in1, 36), in1.place(36))
        .ifPresent(policy -> coverage.setSubscriberId(policy.getValue()));
    context
        .identifiers
        .foreign(in1, 49)
        .forEach(member -> coverage.addIdentifier(member.setType(IdentifierTypes.of("MB"))));
    coverage.setRelationship(
        context.codes.translate(
            CodeTable.SUBSCRIBER_RELATIONSHIP,
            "http://terminology.hl7.org/CodeSystem/subscriber-relationship",
            in1.field(17)));
    if (context
        .tables
        .value(CodeTable.SUBSCRIBER_RELATIONSHIP, in1.get(17))
        .filter("self"::equals)
        .isPresent()) {
      in1.skip(16, 18, 19, 43);
      coverage.setSubscriber(context.patient());
    } else if (!context.demographics.names(in1, 16).isEmpty()) {
      coverage.setSubscriber(context.resources.addNext("subscriber", subscriber(context, in1)));
    }
    return coverage;
  }

  private static Organization payer(MappingContext context, Segment in1) {
    Organization payer =
        new Organization().setActive(true).setName(Texts.orNull(in1.field(4).text(1)));
    context.identifiers.foreign(in1, 3).forEach(payer::addIdentifier);
    context.demographics.names(in1, 6).forEach(name -> payer.addContact().setName(name));
    return payer
        .setAddress(context.demographics.businessAddresses(in1, 5))
        .setTelecom(context.demographics.businessTelecoms(in1, 7));
  }

  private static RelatedPerson subscriber(MappingContext context, Segment in1) {
    RelatedPerson subscriber = new RelatedPerson().setActive(true).setPatient(context.patient());
    context.times.date(in1, 18).map(DateType::new).ifPresent(subscriber::setBirthDateElement);
    context
        .codes
        .lookUp(CodeTable.SEX, in1, 43)
        .map(Enumerations.AdministrativeGender::fromCode)
        .ifPresent(subscriber::setGender);
    return subscriber
        .setName(context.demographics.names(in1, 16))
        .setAddress(context.demographics.addresses(in1, 19));
  }

  private static void addClass(Coverage coverage, String type, String value, String name) {
    if (!value.isEmpty()) {
      coverage
          .addClass_()
          .setType(Fhir.concept(CLASSES, type))
          .setValue(value)
          .setName(Texts.orNull(name));
    }
  }
}
