package io.referralgateway.format.fhir.read;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.Optional;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/** What a bundle's entries ask to have written. The gateway writes one Task for each bundle. */
public final class RequestedWrites {
  private final IncomingBundle incoming;
  private final Resource root;

  RequestedWrites(IncomingBundle incoming, Resource root) {
    this.incoming = incoming;
    this.root = root;
  }

  /** Refuses a bundle that asks for more than one Task to be written, since only one would be. */
  public void requireOne() {
    Optional<String> method = otherMethod();
    if (hasSecondTask(incoming.task()) || method.isPresent()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "Bundle.entry",
          method
              .map(
                  name ->
                      "a " + name + " entry is not supported here; send it alone, or in a batch")
              .orElse("there is a second Task; send each in a bundle of its own"));
    }
  }

  /** Whether the Task's entry asks only that it be created if it is not there yet. */
  public boolean isConditionalCreate() {
    return root instanceof Bundle bundle
        && bundle.getEntry().stream()
            .anyMatch(
                entry ->
                    entry.getResource() instanceof Task && entry.getRequest().hasIfNoneExist());
  }

  public boolean isOne() {
    return incoming.all(Task.class).stream().anyMatch(task -> !hasSecondTask(task))
        && otherMethod().isEmpty();
  }

  private boolean hasSecondTask(Task task) {
    return incoming.all(Task.class).stream()
        .anyMatch(
            other ->
                !other.equals(task)
                    && !incoming.isPartOf(task, other)
                    && !incoming.isPartOf(other, task));
  }

  /** In a history, an entry's method only tells what has happened elsewhere. */
  private Optional<String> otherMethod() {
    return root instanceof Bundle bundle
        ? bundle.getEntry().stream()
            .map(entry -> Fhir.text(entry.getRequest().getMethodElement()))
            .filter(
                name ->
                    name.matches("PATCH|DELETE")
                        || (name.matches("GET|HEAD")
                            && bundle.getType() != Bundle.BundleType.HISTORY))
            .findFirst()
        : Optional.empty();
  }
}
