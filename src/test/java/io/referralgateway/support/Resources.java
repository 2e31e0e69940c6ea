package io.referralgateway.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Looks into bundles. */
public final class Resources {
  private Resources() {}

  /** The resources of a type in a bundle and in the bundles within it, each id once. */
  public static <T extends Resource> List<T> all(Bundle bundle, Class<T> type) {
    Map<String, T> found = new LinkedHashMap<>();
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      if (type.isInstance(entry.getResource())) {
        found.putIfAbsent(entry.getResource().getIdPart(), type.cast(entry.getResource()));
      }
      if (entry.getResource() instanceof Bundle inner) {
        all(inner, type).forEach(resource -> found.putIfAbsent(resource.getIdPart(), resource));
      }
    }
    return List.copyOf(found.values());
  }

  public static <T extends Resource> T one(Bundle bundle, Class<T> type) {
    List<T> found = all(bundle, type);
    assertThat(found).as(type.getSimpleName()).hasSize(1);
    return found.get(0);
  }

  public static <T extends Resource> T follow(Bundle bundle, Reference reference, Class<T> type) {
    return all(bundle, type).stream()
        .filter(resource -> reference.getReference().endsWith(resource.getIdPart()))
        .findFirst()
        .orElseThrow();
  }

  public static List<String> notes(Bundle bundle) {
    return one(bundle, ServiceRequest.class).getNote().stream().map(Annotation::getText).toList();
  }

  /** The referrer's id for the referral in a bundle. */
  public static String number(Bundle bundle) {
    return one(bundle, Task.class).getIdentifierFirstRep().getValue();
  }
}
