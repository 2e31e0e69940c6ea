package io.referralgateway.store.hosted;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.store.TimeSpan;
import java.time.Instant;
import java.util.Set;
import java.util.function.LongUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.CanonicalType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Enumeration;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** The values by which a hosted resource is found. */
final class SearchTerms {
  /** Ends the name of the term that has the end of a stretch of time. */
  static final String END = ".end";

  /**
   * One row of the index. Each changes a page of its own, so a value has no more than one.
   *
   * @param value a code, or the id in a reference; empty for a date
   * @param qualifier the code's system with a bar, or the reference's type with a slash
   * @param time that of a date, which has no qualifier
   */
  record Term(String name, String value, String qualifier, long time) {
    long term(String partner, String type) {
      return digest(partner, type, name, value);
    }

    /** {@code form} gives a digest as it is stored. */
    long at(String partner, String type, LongUnaryOperator form) {
      return qualifier.isEmpty() ? time : form.applyAsLong(digest(partner, type, name, qualifier));
    }
  }

  /**
   * The first 64 bits of SHA-256. With a hundred million terms, one search in 10^11 meets another
   * term with its digest, and then still only among the partner's own resources.
   */
  static long digest(String partner, String type, String name, String text) {
    return Long.parseUnsignedLong(Digest.of(partner, type, name, text), 0, 16, 16);
  }

  /** From {@code system|code} or {@code Type/id}. Without the mark, all of it is the value. */
  static Term split(String name, String text, char mark) {
    int end = text.indexOf(mark) + 1;
    return new Term(name, text.substring(end), text.substring(0, end), 0);
  }

  /** With this added, every time from the year 1 on is positive, as a page's position must be. */
  private static final long TIME_OFFSET = 200_000_000_000_000L;

  private static final TimeSpan ANY_TIME =
      new TimeSpan(SearchDates.span("0001").from(), SearchDates.span("9999").until());

  private SearchTerms() {}

  static long stored(Instant time) {
    return time.toEpochMilli() + TIME_OFFSET;
  }

  static Set<Term> of(Resource resource) {
    return SearchParameter.indexed(resource.fhirType()).stream()
        .flatMap(
            parameter ->
                values(resource, parameter.path()).flatMap(value -> terms(parameter.term(), value)))
        .collect(Collectors.toSet());
  }

  private static Stream<Base> values(Base owner, String path) {
    Stream<Base> found =
        ElementWalker.values(owner, StringUtils.substringBefore(path, '.')).stream();
    return path.contains(".")
        ? found.flatMap(each -> values(each, StringUtils.substringAfter(path, '.')))
        : found;
  }

  private static Stream<Term> terms(String name, Base value) {
    if (value instanceof Enumeration<?> code && code.getValue() != null) {
      return token(name, code.getSystem(), code.getCode());
    } else if (value instanceof CodeableConcept concept && !name.equals("output")) {
      return concept.getCoding().stream()
          .flatMap(coding -> token(name, coding.getSystem(), coding.getCode()));
    } else if (value instanceof Identifier identifier) {
      return token(name, identifier.getSystem(), identifier.getValue());
    } else if (value instanceof Reference link && link.getReferenceElement().hasIdPart()) {
      return Stream.of(split(name, IncomingBundle.typeAndId(link.getReference()), '/'));
    } else if (value instanceof CanonicalType canonical && canonical.hasValue()) {
      String link = IncomingBundle.typeAndId(canonical.getValue());
      return Stream.of(link, StringUtils.substringBefore(link, '|'))
          .map(each -> split(name, each, '/'));
    } else if (value instanceof Period period) {
      return times(
          name, span(period.getStartElement()).from(), span(period.getEndElement()).until());
    }
    return value instanceof BaseDateTimeType time && time.getValue() != null
        ? times(name, span(time).from(), span(time).until())
        : Stream.empty();
  }

  private static TimeSpan span(BaseDateTimeType time) {
    return time.getValue() == null ? ANY_TIME : SearchDates.span(time.getValueAsString());
  }

  private static Stream<Term> times(String name, Instant from, Instant until) {
    return Stream.of(
        new Term(name, "", "", stored(from)), new Term(name + END, "", "", stored(until)));
  }

  private static Stream<Term> token(String name, @Nullable String system, @Nullable String code) {
    String prefix = requireNonNullElse(system, "") + "|";
    return code == null ? Stream.empty() : Stream.of(new Term(name, code, prefix, 0));
  }
}
