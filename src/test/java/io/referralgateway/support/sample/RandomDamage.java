package io.referralgateway.support.sample;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import ca.uhn.fhir.context.BaseRuntimeElementCompositeDefinition;
import ca.uhn.fhir.parser.DataFormatException;
import io.referralgateway.referral.content.Fhir;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import org.hl7.fhir.instance.model.api.IBase;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DomainResource;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Enumeration;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Resource;

/** Changes one thing in a resource at random, in any element that FHIR has. It knows no rule. */
public final class RandomDamage {
  private static final List<String> TEXTS =
      List.of(
          "x",
          " x",
          "x  y",
          "x\ty",
          " ",
          "\u0001",
          "\u00a0",
          "é",
          "<b>x</b>",
          "\"\\/\u2028\u007f\ud83d\ude00",
          "#x",
          "#",
          "Patient",
          "Organization",
          "Patient/1",
          "Patient?x=1",
          "Patient/1/_history/2",
          "Nothing/1",
          "x/y/z",
          "urn:x:y",
          "urn:uuid:1",
          "urn:uuid:00000000-0000-4000-8000-00000000000A",
          "urn:uuid:00000000-0000-4000-8000-000000000001",
          "urn:oid:1.2",
          "urn:oid:1.2.3.4",
          "urn:oid:x",
          "oid:1.2.3",
          "uuid:1",
          "urn:ietf:rfc:3986",
          "https://tools.ietf.org/html/rfc4122",
          "mailto:a@x.example",
          "ftp://x.example",
          "http://x.example/a b",
          "http://x.example/fhir/Patient/1",
          "http://x.example#a",
          "text/plain",
          "en",
          "xq-zz",
          "OH",
          "1999999992",
          "a".repeat(65),
          "0",
          "-1",
          "1",
          "7",
          "1.50",
          "1e3",
          "0.0000000000000000001",
          "99999999999999999999",
          "true",
          "false",
          "eA==",
          "10:00:00",
          "10:00",
          "1500-02-29",
          "1900",
          "2026-05",
          "2026-05-04",
          "2099-01-01",
          "2026-05-04T10:00:00",
          "2026-05-04T10:00Z",
          "2026-05-04T10:00:00Z",
          "2026-05-04T10:00:00.5-05:00",
          "2026-05-04T23:00:00+14:00");

  private static final List<String> SYSTEMS =
      List.of(
          "http://loinc.org",
          "https://loinc.org",
          "http://loinc.org/",
          "http://snomed.info/sct",
          "http://snomed.info/sct/731000124108",
          "http://unitsofmeasure.org",
          "urn:ietf:bcp:47",
          "urn:ietf:bcp:13",
          "urn:iso:std:iso:3166",
          "urn:iso:std:iso:4217",
          "https://www.usps.com/",
          "http://www.ama-assn.org/go/cpt",
          "http://hl7.org/fhir/sid/icd-10-cm",
          "http://hl7.org/fhir/sid/x",
          "http://hl7.org/fhir/x",
          "http://hl7.org/fhir/x.html",
          "http://hl7.org/fhir/us/x/CodeSystem/y",
          "http://build.fhir.org/x",
          "http://hl7.org/fhir/ValueSet/task-status",
          "http://terminology.hl7.org/ValueSet/v2-0203",
          "http://terminology.hl7.org/CodeSystem/x",
          "https://terminology.hl7.org/CodeSystem/v2-0203",
          "http://terminology.hl7.org/CodeSystem/v2-0203|2.9",
          "http://terminology.hl7.org/CodeSystem/condition-category",
          "local",
          "urn:x:y",
          "https://x.example");

  private static final List<String> CODES =
      List.of(
          "x",
          "kg",
          "kgx",
          "a",
          "%",
          "mm[Hg]",
          "{x}",
          "en",
          "es-MX",
          "xq",
          "US",
          "USD",
          "OH",
          "MR",
          "mr",
          "problem-list-item",
          "encounter-diagnosis");

  private static final List<String> EXTENSIONS =
      List.of(
          "http://hl7.org/fhir/StructureDefinition/data-absent-reason",
          "http://hl7.org/fhir/StructureDefinition/patient-interpreterRequired",
          "http://hl7.org/fhir/StructureDefinition/resource-pertainsToGoal",
          "http://hl7.org/fhir/StructureDefinition/patient-birthPlace",
          "http://hl7.org/fhir/5.0/StructureDefinition/extension-Task.x",
          "http://hl7.org/fhir/us/core/StructureDefinition/us-core-race",
          "http://hl7.org/fhir/us/core/StructureDefinition/us-core-patient",
          "http://hl7.org/fhir/us/core/StructureDefinition/us-core-birthsex",
          "http://x.example/a",
          "urn:x:y",
          "text",
          "detailed");

  private static final List<String> MARKUP =
      List.of(
          "x",
          " ",
          "<p>x<br/>y</p>",
          "<p><p>x</p></p>",
          "<p/>",
          "<script>x</script>",
          "<p onclick='x'>x</p>",
          "<a href='#x'>x</a>",
          "<p>&lt;x&gt; &amp;nbsp;</p>");

  private record Place(Base owner, BaseRuntimeChildDefinition child, Base value) {}

  private final Random random;
  private final List<String> profiles;
  private final Map<Class<?>, List<Base>> donors = new HashMap<>();

  /** Values are also taken from the donors. */
  public RandomDamage(long seed, List<? extends Resource> donors, List<String> profiles) {
    this.random = new Random(seed);
    this.profiles = profiles;
    donors.stream()
        .flatMap(donor -> places(donor).stream())
        .map(Place::value)
        .forEach(
            value ->
                this.donors
                    .computeIfAbsent(value.getClass(), unused -> new ArrayList<>())
                    .add(value));
  }

  /** A changed copy. It is empty where HAPI's model itself refuses the change. */
  public Optional<Resource> applyTo(Resource resource) {
    Resource copy = resource.copy();
    try {
      List<Place> places = places(copy);
      change(one(places), places, copy);
      return Optional.of(copy.copy());
    } catch (DataFormatException | IllegalArgumentException refused) {
      return Optional.empty();
    }
  }

  private void change(Place place, List<Place> all, Resource whole) {
    Base value = place.value();
    switch (random.nextInt(10)) {
      case 0, 1 -> replace(place, null);
      case 2 -> place.child().getMutator().addValue(place.owner(), value.copy());
      case 3 ->
          replace(
              place,
              one(all.stream().filter(each -> each.child() == place.child()).toList())
                  .value()
                  .copy());
      case 4 -> extend(value instanceof Resource || random.nextBoolean() ? value : place.owner());
      case 5 ->
          declare(
              whole instanceof Bundle bundle && bundle.hasEntry()
                  ? one(bundle.getEntry()).getResource()
                  : whole);
      case 6, 7 -> addChild(place.owner(), 2);
      default -> fill(value, 1);
    }
  }

  private static void replace(Place place, Base replacement) {
    List<IBase> values = List.copyOf(place.child().getAccessor().getValues(place.owner()));
    place.child().getMutator().setValue(place.owner(), null);
    values.stream()
        .map(each -> each == place.value() ? replacement : each)
        .filter(Objects::nonNull)
        .forEach(each -> place.child().getMutator().addValue(place.owner(), each));
  }

  private void declare(Resource resource) {
    if (resource != null) {
      if (random.nextBoolean()) {
        resource.getMeta().setProfile(null);
      }
      resource.getMeta().addProfile(one(profiles));
    }
  }

  private void extend(Base value) {
    Extension extension = new Extension(one(EXTENSIONS), new CodeType("unknown"));
    if (random.nextInt(3) == 0) {
      extension.setValue(null);
      addChild(extension, 2);
    }
    if (value instanceof DomainResource resource) {
      resource.addExtension(extension);
    } else if (value instanceof Element element) {
      element.addExtension(extension);
      if (value instanceof PrimitiveType<?> primitive && random.nextBoolean()) {
        primitive.setValue(null);
      }
    }
  }

  private void addChild(Base owner, int depth) {
    if (Fhir.context().getElementDefinition(owner.getClass())
        instanceof BaseRuntimeElementCompositeDefinition<?> definition) {
      BaseRuntimeChildDefinition child = one(definition.getChildren());
      if (!Set.of("contained", "resource", "outcome").contains(child.getElementName())
          && !(owner instanceof Narrative)) {
        Base value =
            child.getElementName().endsWith("xtension")
                ? new Extension(one(EXTENSIONS), new CodeType("unknown"))
                : (Base)
                    child
                        .getChildByName(
                            one(
                                child.getValidChildNames().stream()
                                    .filter(
                                        name ->
                                            !name.matches(".*(Resource|Xhtml)")
                                                && child.getChildByName(name) != null)
                                    .sorted()
                                    .toList()))
                        .newInstance(child.getInstanceConstructorArguments());
        if (donors.containsKey(value.getClass())
            && !(value instanceof Enumeration)
            && random.nextBoolean()) {
          value = one(donors.get(value.getClass())).copy();
        } else {
          fill(value, depth);
        }
        child.getMutator().addValue(owner, value);
      }
    }
  }

  private void fill(Base value, int depth) {
    if (value instanceof Enumeration<?> code) {
      fill(code);
    } else if (value instanceof PrimitiveType<?> primitive) {
      fill(primitive);
    } else if (value instanceof Coding coding) {
      coding
          .setSystem(random.nextBoolean() ? coding.getSystem() : one(SYSTEMS))
          .setCode(one(CODES));
    } else if (value instanceof Quantity quantity) {
      quantity
          .setValue(random.nextInt(-2, 9))
          .setSystem(random.nextBoolean() ? "http://unitsofmeasure.org" : one(SYSTEMS))
          .setCode(one(CODES));
    } else if (value instanceof Narrative narrative) {
      narrative
          .setStatus(Narrative.NarrativeStatus.GENERATED)
          .setDivAsString("<div xmlns='http://www.w3.org/1999/xhtml'>" + one(MARKUP) + "</div>");
    } else if (depth > 0) {
      for (int count = 1 + random.nextInt(3); count > 0; count--) {
        addChild(value, depth - 1);
      }
    }
  }

  /** Most types take only a few of the texts. */
  private void fill(PrimitiveType<?> primitive) {
    for (int tries = 0; tries < 50; tries++) {
      try {
        primitive.setValueAsString(one(TEXTS));
        return;
      } catch (DataFormatException | IllegalArgumentException refused) {
        primitive.setValue(null);
      }
    }
  }

  @SuppressWarnings("unchecked") // The factory makes values of the enumeration's own type.
  private <T extends Enum<?>> void fill(Enumeration<T> code) {
    Class<?> type = code.getEnumFactory().getClass();
    try {
      code.setValue(
          (T)
              one(
                  List.of(
                      type.getMethod("fromCode", String.class)
                          .getReturnType()
                          .getEnumConstants())));
    } catch (NoSuchMethodException e) {
      throw new AssertionError(e);
    }
  }

  private static List<Place> places(Base owner) {
    List<Place> places = new ArrayList<>();
    if (Fhir.context().getElementDefinition(owner.getClass())
        instanceof BaseRuntimeElementCompositeDefinition<?> definition) {
      for (BaseRuntimeChildDefinition child : definition.getChildren()) {
        for (IBase each : child.getAccessor().getValues(owner)) {
          if (each instanceof Base value && !value.isEmpty()) {
            places.add(new Place(owner, child, value));
            places.addAll(places(value));
          }
        }
      }
    }
    return places;
  }

  private <T> T one(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
