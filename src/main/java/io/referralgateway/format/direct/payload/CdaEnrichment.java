package io.referralgateway.format.direct.payload;

import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import java.util.List;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Fills a v2 request from the C-CDA beside it. A 360X order may have little more than a name, and
 * leave the rest to the document. Whatever the order says stays.
 */
final class CdaEnrichment {
  private CdaEnrichment() {}

  static void fill(ResourceSet order, ResourceSet document) {
    fill(
        order.only(Patient.class),
        document.only(Patient.class),
        "name",
        "birthDate",
        "gender",
        "address",
        "telecom",
        "maritalStatus",
        "communication",
        "contact",
        "extension");
    ServiceRequest request = order.only(ServiceRequest.class);
    ServiceRequest stated = document.only(ServiceRequest.class);
    fill(request, stated, "code", "priority", "reasonCode");
    SecurityLabels.add(request, SecurityLabels.on(stated));
    PractitionerRole referrer =
        order.find(request.getRequester(), PractitionerRole.class).orElseThrow();
    PractitionerRole author =
        document.find(stated.getRequester(), PractitionerRole.class).orElseThrow();
    Organization organization =
        order.find(referrer.getOrganization(), Organization.class).orElseThrow();
    fill(
        organization,
        document.find(author.getOrganization(), Organization.class).orElseThrow(),
        "name",
        "address",
        "telecom");
    if (!referrer.hasTelecom()) {
      organization.getTelecom().forEach(telecom -> referrer.addTelecom(telecom.copy()));
    }
    if (!referrer.hasPractitioner() && author.hasPractitioner()) {
      referrer.setPractitioner(take(author.getPractitioner(), document, order));
    }
    stated.getNote().forEach(request::addNote);
    if (!request.hasInsurance()) {
      stated.getInsurance().forEach(link -> request.addInsurance(take(link, document, order)));
    }
    List<Condition> diagnoses = order.all(Condition.class);
    for (Reference link : stated.getSupportingInfo()) {
      if (document
          .find(link, Condition.class)
          .filter(problem -> repeats(problem, diagnoses))
          .isEmpty()) {
        request.addSupportingInfo(take(link, document, order));
      }
    }
  }

  /** A problem that is qualified or labelled says more than the order's diagnosis of that code. */
  private static boolean repeats(Condition problem, List<Condition> diagnoses) {
    Statement statement = StatementReader.alone(problem);
    return statement.qualifiers().isEmpty()
        && statement.sites().isEmpty()
        && statement.labels().isEmpty()
        && diagnoses.stream().anyMatch(known -> Fhir.same(known.getCode(), problem.getCode()));
  }

  private static void fill(Resource target, Resource source, String... properties) {
    for (String property : properties) {
      if (target.getNamedProperty(property).getValues().stream().allMatch(Base::isEmpty)) {
        source
            .getNamedProperty(property)
            .getValues()
            .forEach(value -> target.setProperty(property, value));
      }
    }
  }

  /**
   * Moves a resource from the C-CDA into the request. The v2 and CDA readers use different ids, so
   * none can clash.
   */
  private static Reference take(Reference link, ResourceSet from, ResourceSet into) {
    from.reachableFrom(from.find(link, Resource.class).orElseThrow(), Patient.class::isInstance)
        .forEach(resource -> into.add(resource.getIdPart(), resource));
    return link.copy();
  }
}
