package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import ca.uhn.fhir.context.BaseRuntimeDeclaredChildDefinition;
import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SupportedResourceTypes;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Unchecked;
import java.io.ByteArrayInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.BackboneElement;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.ElementDefinition;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StructureDefinition;
import org.hl7.fhir.utilities.npm.NpmPackage;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Changes each element of each type of resource that a referral can hold. In every format the
 * output has to change, or the loss has to be reported. For a modifier only the first will do.
 * Within data types it takes the modifiers, and whatever a guide marks as must-support.
 */
@Tag("exhaustive")
class EveryElementTest {
  /** One step from a resource towards an element. */
  private record Hop(BaseRuntimeChildDefinition child, String name) {}

  /** What docs/meaning.md lists as left out by rule. */
  private static final Pattern BY_RULE =
      Pattern.compile(
          String.join(
              "|",
              ".*\\.id",
              "\\w+\\.(meta|text|language|contained)",
              // The gateway's own Task, and the referral's id, stand in their place.
              "Task\\.(lastModified|intent|identifier\\.(use|assigner).*|status=(requested|received|ready))",
              // The sample is a link's display, and the patient's own name outranks that.
              "ServiceRequest\\.subject"));

  /** The same for the formats that are not FHIR. */
  private static final Pattern BY_RULE_OUTSIDE_FHIR =
      Pattern.compile(
          String.join(
              "|",
              // The recipient's organisation comes from the configuration.
              "Task\\.owner|ServiceRequest\\.performer",
              // These are parts of a value that goes by its words, its number or its bytes.
              ".*\\.coding\\.(system|code)",
              ".*\\.(value|detail)(Quantity)?\\.(system|code)",
              ".*\\.identifier\\.(system|type|assigner).*",
              ".*\\.derivedFrom\\.identifier\\.use=.*",
              ".*\\.(attachment|presentedForm)\\.url",
              // These say no more than their absence does.
              ".*\\.use=(usual|secondary)",
              "Patient\\.communication\\.preferred"));

  private static final Supplier<Set<String>> MUST_SUPPORT =
      Suppliers.memoize(EveryElementTest::mustSupport);

  private final List<String> faults = new ArrayList<>();
  private String type;
  private List<String> formats;
  private int tried;

  static Stream<String> types() {
    return SupportedResourceTypes.TYPES.stream()
        .map(Enum::name)
        .filter(name -> !name.equals("Bundle"))
        .sorted();
  }

  @ParameterizedTest
  @MethodSource("types")
  void aChangeArrivesOrIsReported(String type) {
    this.type = type;
    formats =
        Stream.concat(
                Outputs.FORMATS.stream(),
                type.matches("Task|ServiceRequest|Location")
                    ? Outputs.OTHER_GUIDES.stream()
                    : Stream.empty())
            .toList();
    within(List.of(), type, Map.of());
    assertThat(tried).isGreaterThan(8);
    assertThat(String.join("\n", faults)).isEmpty();
  }

  /**
   * {@code without} are the outputs of the referral that lacks the element at the end of the hops.
   */
  private void within(List<Hop> hops, String path, Map<String, Outputs.Output> without) {
    Base owner = follow(new FhirReferral().resourceOf(type), hops);
    Supplier<Map<String, Outputs.Output>> unchanged =
        Suppliers.memoize(() -> outputs(resource -> follow(resource, hops)));
    for (BaseRuntimeChildDefinition child : SampleValues.children(owner)) {
      String own = path + "." + child.getElementName();
      boolean modifier =
          ((BaseRuntimeDeclaredChildDefinition) child).isModifier()
              || child.getElementName().equals("modifierExtension");
      boolean inDataType = !(owner instanceof Resource || owner instanceof BackboneElement);
      if (BY_RULE.matcher(own).matches()
          || (inDataType && !modifier && !MUST_SUPPORT.get().contains(own))) {
        continue;
      }
      for (String name : SampleValues.names(child)) {
        int values = modifier ? Math.max(2, SampleValues.codes(child).size()) : 2;
        for (int n = 1; n < values; n++) {
          Base value = SampleValues.of(child, name, n);
          Map<String, Outputs.Output> changed =
              outputs(resource -> child.getMutator().setValue(follow(resource, hops), value));
          compare(
              path + "." + name + (values > 2 ? "=" + SampleValues.codes(child).get(n) : ""),
              modifier,
              unchanged.get(),
              changed,
              without);
        }
        if (!name.endsWith("xtension")
            && hops.size() < 3
            && hops.stream().noneMatch(hop -> hop.name().equals(name))) {
          within(
              Stream.concat(hops.stream(), Stream.of(new Hop(child, name))).toList(),
              own,
              hops.isEmpty() ? unchanged.get() : without);
        }
      }
    }
  }

  private void compare(
      String path,
      boolean modifier,
      Map<String, Outputs.Output> unchanged,
      Map<String, Outputs.Output> changed,
      Map<String, Outputs.Output> without) {
    tried++;
    String element = path.replaceFirst("^(\\w+\\.\\w+).*", "$1");
    List<String> silent = new ArrayList<>();
    // A refused referral has no outputs. It is held, and its sender is told why.
    changed.forEach(
        (format, output) -> {
          boolean byRule =
              BY_RULE.matcher(path).matches()
                  || (Guides.byId(format).isEmpty()
                      && BY_RULE_OUTSIDE_FHIR.matcher(path).matches());
          if (!byRule
              && unchanged.containsKey(format)
              && output.text().equals(unchanged.get(format).text())) {
            boolean reported =
                Stream.of(output.report().split("[\\s,:]+"))
                    .anyMatch(
                        word ->
                            word.startsWith(type + ".")
                                && (element.startsWith(word) || word.startsWith(element + ".")));
            boolean nothingToModify =
                without.containsKey(format) && output.text().equals(without.get(format).text());
            if (!reported || (modifier && !nothingToModify)) {
              silent.add(format);
            }
          }
        });
    if (!silent.isEmpty()) {
      faults.add(path + (modifier ? " (modifier) " : " ") + silent);
    }
  }

  /**
   * The element at the end of the hops, each of which is filled with its first sample if it is
   * empty.
   */
  private static Base follow(Resource resource, List<Hop> hops) {
    Base at = resource;
    for (Hop hop : hops) {
      Base sample = SampleValues.of(hop.child(), hop.name(), 0);
      Optional<Base> present =
          hop.child().getAccessor().getValues(at).stream()
              .map(Base.class::cast)
              .filter(sample.getClass()::isInstance)
              .findFirst();
      if (present.isEmpty()) {
        hop.child().getMutator().setValue(at, sample);
      }
      at = present.orElse(sample);
    }
    return at;
  }

  private Map<String, Outputs.Output> outputs(Consumer<Resource> change) {
    FhirReferral referral = new FhirReferral();
    change.accept(referral.resourceOf(type));
    Outputs outputs;
    try {
      outputs = new Outputs(referral.json());
    } catch (Refusal refusal) {
      assertThat(type)
          .as(refusal.text())
          .matches(
              "Task|ServiceRequest|Patient|Practitioner|PractitionerRole|Organization|Location");
      return Map.of();
    }
    return Maps.toMap(formats, outputs::in);
  }

  /** The paths that any profile in the guides' packages marks. */
  private static Set<String> mustSupport() {
    Set<String> paths = new HashSet<>();
    for (Path file :
        Stream.of(
                "bser-1.0.0",
                "bser-2.0.0-connectathon",
                "bser-2.0.0-ballot",
                "pa-1.0.0",
                "pa-1.0.1")
            .flatMap(guide -> PublishedGuideValidator.packagesOf(guide).stream())
            .distinct()
            .toList()) {
      NpmPackage npm =
          Unchecked.get(
              () -> NpmPackage.fromPackage(new ByteArrayInputStream(Files.readAllBytes(file))));
      for (String name : Unchecked.get(() -> npm.listResources("StructureDefinition"))) {
        StructureDefinition profile =
            (StructureDefinition)
                Fhir.parseLeniently(
                    Unchecked.get(
                        () -> new String(npm.load("package", name).readAllBytes(), UTF_8)));
        profile.getDifferential().getElement().stream()
            .filter(ElementDefinition::getMustSupport)
            .forEach(element -> paths.add(element.getPath().replace("[x]", "")));
      }
    }
    assertThat(paths).contains("Task.partOf", "Patient.name.family");
    return paths;
  }
}
