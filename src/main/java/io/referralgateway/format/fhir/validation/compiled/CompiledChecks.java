package io.referralgateway.format.fhir.validation.compiled;

import java.util.Collection;
import java.util.Optional;
import org.hl7.fhir.r4.model.MetadataResource;
import org.hl7.fhir.r4.model.Resource;

/**
 * A guide's rules as direct checks. They have two answers: that HAPI's validator would find no
 * error, or that it must be asked. It is safe to share them between threads.
 */
public final class CompiledChecks {
  private final Definitions definitions;
  private final Terminology terminology;

  /** Nothing else may use these resources afterwards. */
  public CompiledChecks(Collection<MetadataResource> guide) {
    definitions = new Definitions(guide);
    terminology = new Terminology(guide);
  }

  /**
   * Why HAPI must be asked; empty if the resource, and each in it, is valid under the profiles that
   * it declares. The resource may gain empty elements.
   */
  public Optional<String> doubt(Resource resource) {
    try {
      new ResourceCheck(definitions, terminology).run(resource);
      return Optional.empty();
    } catch (Doubt doubt) {
      return Optional.of(String.valueOf(doubt.getMessage()));
    } catch (RuntimeException failure) {
      return Optional.of(failure.getClass().getSimpleName());
    }
  }
}
