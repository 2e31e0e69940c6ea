package io.referralgateway.support;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.content.ElementWalker;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Resource;

/** Looks into the sections of a BSeR document. */
public record Sections(Bundle message, Composition composition) {
  public static Sections ofRequest(Bundle message) {
    return of(message, "57133-1");
  }

  public static Sections ofFeedback(Bundle message) {
    return of(message, "11488-4");
  }

  private static Sections of(Bundle message, String loinc) {
    return new Sections(
        message,
        Resources.all(message, Composition.class).stream()
            .filter(each -> each.getType().hasCoding("http://loinc.org", loinc))
            .findFirst()
            .orElseThrow());
  }

  /** The code, or else the words, of each section at any depth. */
  public List<String> names() {
    return all().map(Sections::name).toList();
  }

  public Composition.SectionComponent section(String name) {
    assertThat(names()).containsOnlyOnce(name);
    return all().filter(each -> name(each).equals(name)).findFirst().orElseThrow();
  }

  /** A section's resources, with those of a use case's bundle in its place. */
  public List<Resource> entries(String name) {
    return section(name).getEntry().stream()
        .map(link -> Resources.follow(message, link, Resource.class))
        .flatMap(
            entry ->
                entry instanceof Bundle collection
                    ? collection.getEntry().stream().map(Bundle.BundleEntryComponent::getResource)
                    : Stream.of(entry))
        .toList();
  }

  /** The last part of each entry's profile. */
  public List<String> profiles(String name) {
    return entries(name).stream().map(Sections::profile).toList();
  }

  public static String profile(Resource resource) {
    return resource.getMeta().getProfile().stream()
        .map(url -> url.getValue().replaceFirst(".*/", ""))
        .findFirst()
        .orElse("none");
  }

  private Stream<Composition.SectionComponent> all() {
    return ElementWalker.within(composition, Composition.SectionComponent.class).stream();
  }

  private static String name(Composition.SectionComponent section) {
    return section.getCode().hasCoding()
        ? section.getCode().getCodingFirstRep().getCode()
        : section.getCode().getText();
  }
}
