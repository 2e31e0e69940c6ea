package io.referralgateway.store;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.Digest;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Enumeration;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** The values by which a hosted resource is found, in each form that a search may give them. */
final class SearchTerms {
  record Term(String name, String value) {}

  private static final int LONGEST = 500;

  private final Set<Term> terms = new HashSet<>();

  private SearchTerms() {}

  /** An index cannot hold a value of any length. */
  static String stored(String value) {
    return value.length() > LONGEST ? Digest.of(value) : value;
  }

  static Set<Term> of(Resource resource) {
    SearchTerms found = new SearchTerms();
    if (resource instanceof Task task) {
      found.common(task, task.getStatusElement(), List.of(task.getCode()), task.getFor());
      found.identifiers(task.getIdentifier());
      found.reference("focus", task.getFocus());
      found.reference("owner", task.getOwner());
      found.reference("requester", task.getRequester());
      task.getOutput().stream()
          .map(Task.TaskOutputComponent::getValue)
          .filter(Reference.class::isInstance)
          .forEach(output -> found.reference("output", (Reference) output));
    } else if (resource instanceof ServiceRequest request) {
      found.common(
          request, request.getStatusElement(), List.of(request.getCode()), request.getSubject());
      found.identifiers(request.getIdentifier());
      found.concepts("category", request.getCategory());
    } else if (resource instanceof DiagnosticReport report) {
      found.common(
          report, report.getStatusElement(), List.of(report.getCode()), report.getSubject());
      found.concepts("category", report.getCategory());
      report.getBasedOn().forEach(request -> found.reference("based-on", request));
    } else if (resource instanceof Condition condition) {
      found.common(condition, null, List.of(condition.getCode()), condition.getSubject());
      found.concepts("category", condition.getCategory());
    }
    return found.terms;
  }

  private void common(
      Resource resource,
      @Nullable Enumeration<?> status,
      List<CodeableConcept> codes,
      Reference patient) {
    token("_id", null, resource.getIdPart());
    if (status != null && status.getValue() != null) {
      token("status", status.getSystem(), status.getCode());
    }
    concepts("code", codes);
    reference("patient", patient);
  }

  private void concepts(String name, List<CodeableConcept> concepts) {
    concepts.forEach(
        concept ->
            concept
                .getCoding()
                .forEach(coding -> token(name, coding.getSystem(), coding.getCode())));
  }

  private void identifiers(List<Identifier> identifiers) {
    identifiers.forEach(
        identifier -> token("identifier", identifier.getSystem(), identifier.getValue()));
  }

  private void token(String name, @Nullable String system, @Nullable String code) {
    if (code != null) {
      String prefix = requireNonNullElse(system, "") + "|";
      Stream.of(code, prefix + code, prefix).forEach(value -> terms.add(new Term(name, value)));
    }
  }

  private void reference(String name, Reference reference) {
    if (reference.getReferenceElement().hasIdPart()) {
      terms.add(new Term(name, reference.getReference()));
      terms.add(new Term(name, reference.getReferenceElement().getIdPart()));
    }
  }
}
