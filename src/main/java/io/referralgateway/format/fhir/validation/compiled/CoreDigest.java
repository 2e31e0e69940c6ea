package io.referralgateway.format.fhir.validation.compiled;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import com.google.common.base.Suppliers;
import io.referralgateway.referral.content.Fhir;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.MetadataResource;
import org.jspecify.annotations.Nullable;

/**
 * What the checks need of FHIR's own definitions. The build writes it into the jar, since finding
 * it in HAPI's 46 MB of XML would take seconds of each start.
 */
public final class CoreDigest {
  /** A line for each code system: its URL and then its codes, with tabs between them. */
  public static final String CODES = "definitions/core/codes.tsv";

  static final String BASE = "http://hl7.org/fhir/";

  public static final String MAX_VALUE_SET =
      BASE + "StructureDefinition/elementdefinition-maxValueSet";

  private static final Supplier<Map<String, Supplier<Set<String>>>> SYSTEMS =
      Suppliers.memoize(CoreDigest::readSystems);

  private CoreDigest() {}

  /** The file of a StructureDefinition or a ValueSet. */
  public static String fileOf(String url) {
    return "definitions/core"
        + url.substring(url.lastIndexOf('/', url.lastIndexOf('/') - 1))
        + ".json";
  }

  public static Set<String> codesOf(CodeSystem system) {
    return withParts(system.getConcept())
        .map(CodeSystem.ConceptDefinitionComponent::getCode)
        .collect(toSet());
  }

  private static Stream<CodeSystem.ConceptDefinitionComponent> withParts(
      List<CodeSystem.ConceptDefinitionComponent> concepts) {
    return concepts.stream()
        .flatMap(concept -> Stream.concat(Stream.of(concept), withParts(concept.getConcept())));
  }

  static <T extends MetadataResource> Optional<T> read(Class<T> type, String url) {
    return Optional.of(url)
        .filter(
            unused ->
                url.matches(
                    "http://(hl7\\.org/fhir|terminology\\.hl7\\.org)/"
                        + type.getSimpleName()
                        + "/[\\w-]+"))
        .flatMap(unused -> text(fileOf(url)))
        .map(json -> Fhir.parse(type, json))
        .filter(resource -> url.equals(resource.getUrl()));
  }

  /** Null for a system that HAPI does not have. */
  public static @Nullable Set<String> codes(String system) {
    Supplier<Set<String>> codes = SYSTEMS.get().get(system);
    return codes == null ? null : codes.get();
  }

  private static Map<String, Supplier<Set<String>>> readSystems() {
    Map<String, Supplier<Set<String>>> systems = new HashMap<>();
    for (String line : text(CODES).orElseThrow().split("\n", -1)) {
      int tab = line.indexOf('\t');
      systems.put(
          line.substring(0, tab),
          Suppliers.memoize(() -> Set.of(line.substring(tab + 1).split("\t", -1))));
    }
    return systems;
  }

  private static Optional<String> text(String file) {
    try (InputStream in = CoreDigest.class.getResourceAsStream("/" + file)) {
      return in == null ? Optional.empty() : Optional.of(new String(in.readAllBytes(), UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
