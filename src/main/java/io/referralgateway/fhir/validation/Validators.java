package io.referralgateway.fhir.validation;

import com.google.common.base.Suppliers;
import io.referralgateway.fhir.guide.Guide;
import io.referralgateway.fhir.guide.Guides;
import io.referralgateway.partner.Directory;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** One validator for each guide in use: the guides reuse canonical URLs with different rules. */
public final class Validators {
  private static final Validators SHARED = new Validators();

  private final Map<String, Supplier<GuideValidator>> validators = new ConcurrentHashMap<>();

  private Validators() {}

  /** The validators of this process. Each takes seconds to build, so they are built once. */
  public static Validators shared() {
    return SHARED;
  }

  public GuideValidator of(Guide guide) {
    return validators
        .computeIfAbsent(guide.id(), id -> Suppliers.memoize(() -> build(guide)))
        .get();
  }

  /** Builds the validators that these partners need, on another thread. */
  public CompletableFuture<Void> warmUp(Directory directory) {
    return CompletableFuture.runAsync(
        () ->
            directory.all().stream()
                .filter(partner -> partner.fhir().isPresent())
                .map(Guides::of)
                .forEach(this::of));
  }

  /**
   * HAPI loads definitions and generates snapshots on first use, which is not safe on several
   * threads.
   */
  private static synchronized GuideValidator build(Guide guide) {
    GuideValidator validator = new GuideValidator(guide, Definitions.builtIn(guide));
    validator.prime();
    return validator;
  }
}
