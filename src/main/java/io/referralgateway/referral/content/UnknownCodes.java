package io.referralgateway.referral.content;

import ca.uhn.fhir.parser.IParserErrorHandler;
import ca.uhn.fhir.parser.LenientErrorHandler;
import java.util.Objects;
import java.util.Set;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DomainResource;
import org.hl7.fhir.r4.model.Enumeration;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Property;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a status code that FHIR does not have as a modifier extension. The one statement then goes
 * with a warning, and the referral is not refused.
 */
public final class UnknownCodes extends LenientErrorHandler {
  public static final String URL = "urn:referral-gateway:unknown-code";

  private static final Set<String> STATUSES =
      Set.of("status", "docStatus", "lifecycleStatus", "intent");

  private boolean met;

  UnknownCodes() {
    super(false);
  }

  @Override
  public void invalidValue(
      IParserErrorHandler.@Nullable IParseLocation location, String value, String error) {
    if (location != null
        && STATUSES.contains(String.valueOf(location.getParentElementName()))
        && !value.isBlank()) {
      met = true;
    } else {
      super.invalidValue(location, value, error);
    }
  }

  /** Marks what this handler let pass while the resource was parsed. */
  void mark(Resource parsed) {
    if (!met) {
      return;
    }
    if (parsed instanceof Bundle bundle) {
      bundle.getEntry().stream()
          .map(Bundle.BundleEntryComponent::getResource)
          .filter(Objects::nonNull)
          .forEach(this::mark);
    } else if (parsed instanceof DomainResource resource) {
      resource.getContained().forEach(this::mark);
      for (Base element : ElementWalker.within(resource, Base.class)) {
        if (element instanceof Enumeration<?> code
            && code.getValue() == null
            && code.getValueAsString() != null) {
          resource.addModifierExtension(
              new Extension(
                  URL,
                  new StringType(
                      (isIntent(code, resource) ? "the intent \"" : "the status \"")
                          + code.getValueAsString()
                          + "\"")));
          code.setValueAsString(null);
        }
      }
    }
  }

  private static boolean isIntent(Base code, Resource resource) {
    Property intent = resource.getNamedProperty("intent");
    return intent != null && intent.getValues().contains(code);
  }
}
