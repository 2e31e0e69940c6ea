package io.referralgateway.format.fhir.guide;

import static io.referralgateway.referral.usecase.SdohDomains.UNSPECIFIED;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.Texts;
import java.util.Collections;
import java.util.List;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Gives resources their SDOH domains, as the categories that a version of Gravity's guide has. */
final class GravityDomains {
  private static final String US_CORE_CATEGORIES =
      "http://hl7.org/fhir/us/core/CodeSystem/us-core-category";

  private final UsCore usCore;

  GravityDomains(UsCore usCore) {
    this.usCore = usCore;
  }

  /** What was done is in the request's domain, if it names none and the request has only one. */
  static void inherit(Procedure done, ServiceRequest request) {
    List<String> asked = SdohDomains.stated(request);
    if (SdohDomains.stated(done).isEmpty()) {
      done.getCategory().addCoding(coding(asked.size() == 1 ? asked.get(0) : UNSPECIFIED));
    }
  }

  void addTo(DraftResources draft) {
    ServiceRequest request = draft.request();
    SdohDomains domains = draft.tables().sdohDomains();
    List<Statement> statements =
        draft.clinicalResources().stream().map(draft.statements()::read).toList();
    List<String> asked =
        SdohDomains.stated(request).isEmpty() ? domains.of(request, statements) : List.of();
    if (asked.isEmpty() && SdohDomains.stated(request).isEmpty()) {
      draft
          .remarks()
          .add(
              "domain",
              "nothing in the referral is in "
                  + CodeTable.SDOH_DOMAIN.fileName()
                  + ", so its domain is unspecified");
      asked = List.of(UNSPECIFIED);
    }
    categorize(request, asked);
    statements.stream()
        .filter(
            each ->
                each.source() instanceof Condition
                    || each.source() instanceof Goal
                    || each.source() instanceof Observation)
        .forEach(each -> categorize(each.source(), domains.of(each)));
    draft.resources().all().forEach(this::narrow);
    draft.resources().all(Condition.class).stream()
        .filter(unused -> usCore == UsCore.V7)
        .forEach(GravityDomains::separateCategories);
    // A goal in the request's domain is what the request is for.
    for (Statement each : statements) {
      if (each.source() instanceof Goal goal
          && each.isPlainBut()
          && !Collections.disjoint(SdohDomains.stated(goal), SdohDomains.stated(request))
          && request.getExtension().stream()
              .noneMatch(
                  link ->
                      link.getValue() instanceof Reference to
                          && each.key().equals(to.getReference()))) {
        request.addExtension(RequestExtensions.GOAL, ResourceSet.referenceTo(goal));
      }
    }
  }

  private void categorize(Resource resource, List<String> domains) {
    List<String> stated = SdohDomains.stated(resource);
    domains.stream()
        .filter(domain -> !stated.contains(domain))
        .forEach(domain -> resource.setProperty("category", new CodeableConcept(coding(domain))));
    if (usCore == UsCore.V7
        && !SdohDomains.stated(resource).isEmpty()
        && !(resource instanceof Goal)
        && ElementWalker.all(resource, CodeableConcept.class, "category").stream()
            .noneMatch(each -> each.hasCoding(US_CORE_CATEGORIES, "sdoh"))) {
      resource.setProperty("category", Fhir.concept(US_CORE_CATEGORIES, "sdoh"));
    }
  }

  /**
   * A domain that 2.1.0 does not have stays in words. That version counts utilities under material
   * hardship.
   */
  void narrow(Resource resource) {
    for (CodeableConcept category :
        ElementWalker.all(resource, CodeableConcept.class, "category")) {
      for (Coding coding : category.getCoding()) {
        if (usCore == UsCore.V3
            && SdohDomains.isDomain(coding)
            && !SdohDomains.COMMON.contains(coding.getCode())) {
          category.setText(
              Texts.first(
                  Fhir.text(category.getTextElement()), ValueWords.label(coding.getCode())));
          coding
              .setCode(
                  coding.getCode().equals("utility-insecurity") ? "material-hardship" : UNSPECIFIED)
              .setDisplay(null);
        }
      }
    }
  }

  /** The invariant SDOH-Con-2 finds a problem's category only where that has a single coding. */
  private static void separateCategories(Condition need) {
    for (CodeableConcept category : List.copyOf(need.getCategory())) {
      List<Coding> further =
          category
              .getCoding()
              .subList(Math.min(1, category.getCoding().size()), category.getCoding().size());
      further.forEach(coding -> need.addCategory(new CodeableConcept(coding)));
      further.clear();
    }
  }

  private static Coding coding(String domain) {
    return new Coding(Feedback.SDOH_CODES, domain, null);
  }
}
