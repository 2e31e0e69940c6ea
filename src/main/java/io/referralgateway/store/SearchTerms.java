package io.referralgateway.store;

import static java.util.Objects.requireNonNullElse;

import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** The values by which a hosted resource is found, in each form that a search may give them. */
final class SearchTerms {
  record Term(String name, String value) {}

  private final Set<Term> terms = new HashSet<>();

  private SearchTerms() {}

  static Set<Term> of(Resource resource) {
    SearchTerms found = new SearchTerms();
    if (resource instanceof Task task) {
      found.token("_id", null, task.getIdPart());
      found.token("status", task.getStatus().getSystem(), task.getStatus().toCode());
      task.getCode()
          .getCoding()
          .forEach(coding -> found.token("code", coding.getSystem(), coding.getCode()));
      task.getIdentifier()
          .forEach(
              identifier ->
                  found.token("identifier", identifier.getSystem(), identifier.getValue()));
      found.reference("patient", task.getFor());
      found.reference("focus", task.getFocus());
      found.reference("owner", task.getOwner());
      found.reference("requester", task.getRequester());
    }
    return found.terms;
  }

  private void token(String name, @Nullable String system, @Nullable String code) {
    if (code != null) {
      String prefix = requireNonNullElse(system, "") + "|";
      Stream.of(code, prefix + code, prefix).forEach(value -> terms.add(new Term(name, value)));
    }
  }

  private void reference(String name, Reference reference) {
    if (reference.hasReference()) {
      terms.add(new Term(name, reference.getReference()));
      terms.add(new Term(name, reference.getReferenceElement().getIdPart()));
    }
  }
}
