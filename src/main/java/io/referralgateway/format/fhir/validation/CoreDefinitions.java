package io.referralgateway.format.fhir.validation;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.context.support.DefaultProfileValidationSupport;
import ca.uhn.fhir.context.support.IValidationSupport;
import com.google.common.base.Suppliers;
import io.referralgateway.referral.content.Fhir;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StructureDefinition;
import org.hl7.fhir.r4.model.ValueSet;
import org.jspecify.annotations.Nullable;

/**
 * FHIR R4's own definitions, from the files that HAPI ships. HAPI would parse all 46 MB at the
 * start. This parses each when it is first asked for.
 */
final class CoreDefinitions implements IValidationSupport {
  static final String PACKAGE = "hl7.fhir.r4.core";

  private static final String BASE = "http://hl7.org/fhir/";
  private static final String TYPES = BASE + "StructureDefinition/";
  private static final String FOLDER = "/org/hl7/fhir/r4/model/";
  private static final Supplier<Map<String, Entry>> STRUCTURES =
      Suppliers.memoize(
          () ->
              index(
                  List.of("StructureDefinition"),
                  "profile/profiles-resources.xml",
                  "profile/profiles-types.xml",
                  "profile/profiles-others.xml",
                  "extension/extension-definitions.xml"));
  private static final Supplier<Map<String, Entry>> TERMINOLOGY =
      Suppliers.memoize(
          () ->
              index(
                  List.of("CodeSystem", "ValueSet"),
                  "valueset/valuesets.xml",
                  "valueset/v2-tables.xml",
                  "valueset/v3-codesystems.xml"));

  /** One resource in a file. The file is held byte for char, which takes half the memory. */
  private static final class Entry {
    private final String type;
    private final String file;
    private final int start;
    private final int end;
    private final Supplier<Resource> whole = Suppliers.memoize(this::parseWhole);

    Entry(String type, String file, int start, int end) {
      this.type = type;
      this.file = file;
      this.start = start;
      this.end = end;
    }

    String url() {
      String mark = "<url value=\"";
      int at = file.indexOf(mark, start) + mark.length();
      return file.substring(at, file.indexOf('"', at));
    }

    private Resource parseWhole() {
      return parseUntil(end);
    }

    Resource parseUntil(int stop) {
      String xml = new String(file.substring(start, stop).getBytes(ISO_8859_1), UTF_8);
      Resource resource =
          (Resource) Fhir.context().newXmlParser().parseResource(xml + "</" + type + ">");
      resource.setUserData(DefaultProfileValidationSupport.SOURCE_PACKAGE_ID, PACKAGE);
      return resource;
    }
  }

  /** Every StructureDefinition, without its elements. */
  static Stream<StructureDefinition> headings() {
    return STRUCTURES.get().values().stream()
        .map(
            entry ->
                (StructureDefinition)
                    entry.parseUntil(entry.file.indexOf("<snapshot>", entry.start)));
  }

  static Stream<CodeSystem> codeSystems() {
    return TERMINOLOGY.get().values().stream()
        .filter(entry -> entry.type.equals("CodeSystem"))
        .map(entry -> (CodeSystem) entry.parseWhole());
  }

  @Override
  public FhirContext getFhirContext() {
    return Fhir.context();
  }

  /** As in HAPI, a name may stand for its URL, and FHIRPath's String for FHIR's string. */
  @Override
  public @Nullable IBaseResource fetchStructureDefinition(String canonical) {
    String name = withoutVersion(canonical);
    int slashes = StringUtils.countMatches(name, '/');
    String url = slashes == 0 ? TYPES + name : slashes == 1 ? BASE + name : name;
    Resource found = find(STRUCTURES, "StructureDefinition", url);
    if (found != null || !url.startsWith(TYPES)) {
      return found;
    }
    String type = url.substring(TYPES.length());
    return find(STRUCTURES, "StructureDefinition", TYPES + StringUtils.uncapitalize(type))
            instanceof StructureDefinition primitive
        ? primitive.copy().setType(type)
        : null;
  }

  @Override
  public @Nullable IBaseResource fetchCodeSystem(String canonical) {
    return find(TERMINOLOGY, "CodeSystem", withoutVersion(canonical)) instanceof CodeSystem system
            && fits(canonical, system.getVersion())
        ? system
        : null;
  }

  @Override
  public @Nullable IBaseResource fetchValueSet(String canonical) {
    return find(TERMINOLOGY, "ValueSet", withoutVersion(canonical)) instanceof ValueSet set
            && fits(canonical, set.getVersion())
        ? set
        : null;
  }

  /** As in HAPI, HL7's own terminology answers for any version. */
  private static boolean fits(String canonical, @Nullable String version) {
    String wanted = StringUtils.substringAfter(canonical, '|');
    return wanted.isBlank()
        || wanted.equals(version)
        || canonical.startsWith("http://hl7.org")
        || canonical.startsWith("http://terminology.hl7.org");
  }

  private static String withoutVersion(@Nullable String canonical) {
    return StringUtils.substringBefore(requireNonNullElse(canonical, ""), '|');
  }

  private static @Nullable Resource find(
      Supplier<Map<String, Entry>> index, String type, String url) {
    Entry entry = index.get().get(type + " " + url);
    return entry == null ? null : entry.whole.get();
  }

  /** In these files no resource contains another, and a tag is always written the same way. */
  private static Map<String, Entry> index(List<String> types, String... names) {
    Map<String, Entry> entries = new LinkedHashMap<>();
    for (String name : names) {
      String file = read(name);
      for (String type : types) {
        for (int start = file.indexOf("<" + type); start >= 0; ) {
          Entry entry = new Entry(type, file, start, file.indexOf("</" + type + ">", start));
          entries.put(type + " " + entry.url(), entry);
          start = file.indexOf("<" + type, entry.end);
        }
      }
    }
    return entries;
  }

  private static String read(String name) {
    try (InputStream in =
        requireNonNull(CoreDefinitions.class.getResourceAsStream(FOLDER + name), name)) {
      return new String(in.readAllBytes(), ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
