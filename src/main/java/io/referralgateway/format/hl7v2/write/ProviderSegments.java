package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Version;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.CarriedElements;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.content.ResourceSet;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.ServiceRequest;

/** The PRD segments of a referral for a v2 recipient. */
record ProviderSegments(DataTypeWriter values, ClinicalContent content, Partner recipient) {
  List<Segment> of(Referral referral) {
    ResourceSet resources = content.resources();
    ServiceRequest request = content.request();
    PractitionerRole named =
        resources.find(request.getPerformerFirstRep(), PractitionerRole.class).orElseThrow();
    boolean isThisRecipient =
        referral.request().recipientNames().stream().anyMatch(recipient::answersTo);
    Segment referredTo =
        prd("referred-to", isThisRecipient ? named : new PractitionerRole(), recipient.name());
    Stream<Segment> primaryCare =
        content
            .carried()
            .carryAll(
                content.patient().getGeneralPractitioner().stream()
                    .filter(link -> resources.find(link, PractitionerRole.class).isPresent())
                    .toList())
            .stream()
            .flatMap(link -> resources.find(link, PractitionerRole.class).stream())
            .map(role -> prd("primary-care", role, ""));
    return Stream.of(
            Stream.of(
                prd(
                    "referring",
                    resources.find(request.getRequester(), PractitionerRole.class).orElseThrow(),
                    ""),
                referredTo),
            primaryCare,
            content.providers().stream()
                .filter(each -> each.isPlainBut())
                .map(each -> prd("other", (PractitionerRole) each.source(), "")))
        .flatMap(Function.identity())
        .toList();
  }

  private Segment prd(String kind, PractitionerRole role, String configuredName) {
    ResourceSet resources = content.resources();
    CarriedElements carried = content.carried();
    Practitioner person =
        resources.find(role.getPractitioner(), Practitioner.class).orElseGet(Practitioner::new);
    Organization organization =
        resources.find(role.getOrganization(), Organization.class).orElseGet(Organization::new);
    String organizationName =
        configuredName.isEmpty() ? DataTypeWriter.text(organization.getName()) : configuredName;
    carried.carry(role, "code", "telecom", "period");
    carried.carry(person, "name", "identifier");
    carried.carry(organization, "name");
    List<Field> names = DataTypeWriter.each(person.getName(), values::name);
    List<ContactPoint> telecoms = new ArrayList<>();
    for (ContactPoint each :
        Iterables.concat(
            role.getTelecom(),
            person.getTelecom(),
            configuredName.isEmpty() ? organization.getTelecom() : List.of())) {
      if (telecoms.stream().noneMatch(carried.carry(each)::equalsDeep)) {
        telecoms.add(each);
      }
    }
    Segment prd =
        Segment.empty("PRD")
            .with(1, values.code(CodeTable.PROVIDER_ROLE, kind), content.words().of(role.getCode()))
            .with(2, names.isEmpty() ? List.of(Field.of(organizationName)) : names)
            .with(
                3,
                DataTypeWriter.each(
                    carried.carryAll(
                        person.hasAddress() ? person.getAddress() : organization.getAddress()),
                    values::address))
            .with(
                5,
                DataTypeWriter.each(
                    telecoms.isEmpty() ? organization.getTelecom() : telecoms, values::telecom))
            .with(
                7,
                DataTypeWriter.each(
                    person.getIdentifier(),
                    identifier ->
                        identifier.getValue() == null
                            ? Field.EMPTY
                            : Field.of(identifier.getValue(), values.typeOf(identifier))))
            .with(8, DataTypeWriter.time(role.getPeriod().getStartElement()))
            .with(9, DataTypeWriter.time(role.getPeriod().getEndElement()));
    return V2Version.isAtLeast(requireNonNull(recipient.settings().hl7v2()).version(), "2.6")
        ? prd.with(10, organizationName)
        : prd.with(4, "", "", "", "", "", "", "", "", organizationName);
  }
}
