package io.referralgateway.referral.content;

import java.util.Optional;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * The use case that a FHIR referrer's own document names. It is kept as a tag on the request, and
 * never sent as one.
 */
public final class UseCaseTag {
  private static final String SYSTEM = "urn:referral-gateway:use-case";

  private UseCaseTag() {}

  /** The first that a referral names stays. */
  public static void add(ServiceRequest request, String useCase) {
    if (of(request).isEmpty()) {
      request.getMeta().addTag(SYSTEM, useCase, null);
    }
  }

  public static Optional<String> of(ServiceRequest request) {
    return request.getMeta().getTag().stream()
        .filter(tag -> SYSTEM.equals(tag.getSystem()))
        .map(Coding::getCode)
        .findFirst();
  }

  /** False where the content surely has none, which is known without a parse. */
  public static boolean mayBeIn(Content content) {
    return content.json().contains(SYSTEM);
  }

  public static void clear(ServiceRequest request) {
    request.getMeta().getTag().removeIf(tag -> SYSTEM.equals(tag.getSystem()));
  }
}
