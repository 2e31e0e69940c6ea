package io.referralgateway.referral.content;

import static java.util.Objects.requireNonNullElse;

import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.BackboneElement;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Base64BinaryType;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Ratio;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Timing;
import org.jspecify.annotations.Nullable;

/**
 * A value of any FHIR type in words; empty when it says nothing. A type that has no wording of its
 * own is read element by element, so none is passed over.
 *
 * @param names says what a reference leads to
 */
public record ValueWords(Function<Reference, String> names) {
  /** For values whose references lead nowhere. */
  public static final ValueWords PLAIN = new ValueWords(link -> "");

  private static final Pattern WORD_BREAK = Pattern.compile("(?<=[a-z])(?=[A-Z])|[-_]");
  private static final Pattern CLOCK = Pattern.compile("T(\\d\\d:\\d\\d)[\\d:.]*");
  private static final Pattern CUSTOMARY =
      Pattern.compile("\\[(lb|oz|in|ft|mi|tsp|tbs|degF|IU)(?:_av|_i|_us)?]");
  private static final Pattern NO_OFFSET = Pattern.compile("(Z|\\+00:00)$");

  /** Starts the line that gives a note's author and time. */
  public static final String SIGNATURE = "\n- written ";

  public String of(@Nullable Base value) {
    if (value == null || value.isEmpty()) {
      return "";
    }
    if (value instanceof BaseDateTimeType) {
      return time(Fhir.text(value));
    }
    if (value instanceof BooleanType flag) {
      return flag.getValue() == null ? "" : flag.getValue() ? "yes" : "no";
    }
    if (value.isPrimitive()) {
      return value instanceof Base64BinaryType ? "" : Fhir.text(value);
    }
    if (value instanceof CodeableConcept concept) {
      return Fhir.words(concept);
    }
    if (value instanceof Coding coding) {
      return Fhir.words(new CodeableConcept(coding));
    }
    if (value instanceof Reference link) {
      String name = names.apply(link);
      return name.isEmpty() ? join(", ", link.getDisplay(), link.getIdentifier().getValue()) : name;
    }
    if (value instanceof Annotation note) {
      return note(note);
    }
    if (value instanceof Attachment file) {
      return join(", ", file.getTitle(), file.getData() == null ? file.getUrl() : null);
    }
    if (value instanceof Extension extension) {
      return extension(extension);
    }
    if (value instanceof Dosage dosage) {
      return new DosageWords(this).of(dosage);
    }
    if (value instanceof Timing timing) {
      return new DosageWords(this).of(timing);
    }
    return amount(value).or(() -> contact(value)).orElseGet(() -> elements(value));
  }

  public String of(List<? extends Base> values) {
    Set<String> distinct = new LinkedHashSet<>();
    values.forEach(value -> distinct.add(of(value)));
    return join(", ", distinct.toArray(new String[0]));
  }

  /** Each element but these, after its name. */
  public String elements(Base owner, String... except) {
    return join(
        ", ",
        ElementWalker.populated(owner).stream()
            .filter(
                element ->
                    !element.name().equals("modifierExtension")
                        && !Arrays.asList(except).contains(element.name()))
            .map(this::of)
            .toArray(String[]::new));
  }

  /** An extension brings its own name. */
  public String of(ElementWalker.Populated element) {
    String words =
        element.values().get(0) instanceof BackboneElement && element.values().size() > 1
            ? join(
                ", ",
                element.values().stream()
                    .map(part -> around("(", of(part), ")"))
                    .toArray(String[]::new))
            : of(element.values());
    // An actor is whoever the element around it says, such as a performer.
    return element.name().equals("extension") || element.name().equals("actor")
        ? words
        : around(label(element.name()) + " ", words, "");
  }

  /** The name of an element or a type, such as {@code bodySite}, as words. */
  public static String label(String name) {
    return WORD_BREAK.matcher(name).replaceAll(" ").toLowerCase(Locale.ROOT);
  }

  /** A FHIR dateTime, to the minute. */
  public static String time(String dateTime) {
    return NO_OFFSET.matcher(CLOCK.matcher(dateTime).replaceFirst(" $1 UTC")).replaceFirst("");
  }

  /** The parts that say something. */
  public static String join(String separator, @Nullable String... parts) {
    StringJoiner joined = new StringJoiner(separator);
    for (String part : parts) {
      if (part != null && !part.isBlank()) {
        joined.add(part);
      }
    }
    return joined.toString();
  }

  /** The words between two others, or nothing when there are none. */
  public static String around(String before, @Nullable String words, String after) {
    return words == null || words.isBlank() ? "" : before + words + after;
  }

  private String note(Annotation note) {
    return note.getText() == null
        ? ""
        : note.getText()
            + around(
                SIGNATURE,
                join(
                    " ",
                    around("by ", of(note.getAuthor()), ""),
                    around("on ", of(note.getTimeElement()), "")),
                "");
  }

  private String extension(Extension extension) {
    String url = requireNonNullElse(extension.getUrl(), "");
    // US Core's race and ethnicity have their categories, and then the same again as text.
    List<? extends Base> parts =
        url.matches(".*/us-core-(race|ethnicity)")
            ? extension.getExtension().stream().map(Extension::getValue).toList()
            : extension.getExtension();
    String words = extension.hasValue() ? of(extension.getValue()) : of(parts);
    return url.equals(AbsentValue.URL)
        ? ""
        : around(
            label(url.replaceFirst(".*[/:#](us-core-|resource-|patient-|request-)?", "")) + " ",
            words,
            "");
  }

  private Optional<String> amount(Base value) {
    if (value instanceof Quantity quantity) {
      String unit = quantity.hasUnit() ? quantity.getUnit() : quantity.getCode();
      return Optional.of(
          quantity.getValue() == null
              ? ""
              : join(
                  " ",
                  Fhir.text(quantity.getComparatorElement()),
                  quantity.getValue().toPlainString(),
                  unit == null ? "" : unit(unit)));
    }
    if (value instanceof Range range) {
      return Optional.of(between(of(range.getLow()), of(range.getHigh()), "at least ", "at most "));
    }
    if (value instanceof Period period) {
      return Optional.of(
          between(of(period.getStartElement()), of(period.getEndElement()), "from ", "until "));
    }
    if (value instanceof Ratio ratio) {
      String over = of(ratio.getDenominator());
      return Optional.of(
          of(ratio.getNumerator()) + around(over.contains(" ") ? " per " : ":", over, ""));
    }
    return Optional.empty();
  }

  /** A unit of UCUM as people write it. */
  public static String unit(String code) {
    return code.equals("1")
        ? ""
        : CUSTOMARY.matcher(code.replace("mm[Hg]", "mmHg")).replaceAll("$1");
  }

  /** An end alone must not read as an exact value. */
  public static String between(String low, String high, String onlyLow, String onlyHigh) {
    return low.isEmpty() || high.isEmpty()
        ? around(onlyLow, low, "") + around(onlyHigh, high, "")
        : low + " to " + high;
  }

  private Optional<String> contact(Base value) {
    String words;
    String kind = "";
    if (value instanceof HumanName name) {
      words = name.getNameAsSingleString();
    } else if (value instanceof Identifier identifier) {
      words = around(around("", of(identifier.getType()), " "), identifier.getValue(), "");
    } else if (value instanceof ContactPoint point) {
      words = point.getValue();
      kind = Fhir.text(point.getSystemElement()).replaceFirst("phone|email|other|url", "");
    } else if (value instanceof Address address) {
      String parts =
          join(
              ", ",
              of(address.getLine()),
              address.getCity(),
              address.getDistrict(),
              join(" ", address.getState(), address.getPostalCode()),
              address.getCountry());
      words = address.hasText() && !address.hasLine() ? address.getText() : parts;
    } else {
      return Optional.empty();
    }
    String use = of(ElementWalker.values(value, "use")).replace("old", "former");
    return Optional.of(
        around(
            "",
            words,
            around(
                " (",
                join(", ", join(" ", use, kind), of(ElementWalker.values(value, "period"))),
                ")")));
  }
}
