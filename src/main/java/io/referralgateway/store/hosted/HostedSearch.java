package io.referralgateway.store.hosted;

import static java.util.stream.Collectors.joining;

import ca.uhn.fhir.rest.api.QualifiedParamList;
import ca.uhn.fhir.rest.param.ParameterUtil;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;

/**
 * A FHIR search among one partner's hosted resources of one type. It refuses whatever it cannot do.
 */
public final class HostedSearch {
  /**
   * One page of matches.
   *
   * @param next where the next page starts; null on the last
   */
  public record Page(List<Resource> resources, int total, @Nullable String next) {}

  private record Match(Resource resource, String position) {}

  private static final Pattern POSITION = Pattern.compile("(\\d{1,18})_([\\w.-]+)");

  /** More would be more than a database takes in one statement. */
  private static final int MOST_VALUES = 500;

  private final JdbcClient sql;
  private final Encryption encryption;
  private final List<LongUnaryOperator> forms;
  private final String partner;
  private final String type;
  private final List<String> conditions = new ArrayList<>();
  private final List<Object> values = new ArrayList<>();
  private String order = "created_at";
  private boolean descending;
  private int asked;

  HostedSearch(Database database, String partner, String type) {
    this.sql = database.sql();
    this.encryption = database.encryption();
    this.forms = database.digests().formsOfNumbers();
    this.partner = partner;
    this.type = type;
  }

  /** Adds each parameter, with its modifier. As FHIR asks, one that is empty asks for nothing. */
  @CanIgnoreReturnValue
  public HostedSearch where(Map<String, String[]> parameters) {
    parameters.forEach(
        (name, all) -> {
          SearchParameter parameter =
              SearchParameter.named(type, StringUtils.substringBefore(name, ':'));
          try {
            Arrays.stream(all)
                .filter(value -> !value.isEmpty())
                .forEach(value -> add(parameter, StringUtils.substringAfter(name, ':'), value));
          } catch (Refusal refusal) {
            throw refusal.at(name);
          }
        });
    return this;
  }

  public boolean hasConditions() {
    return !conditions.isEmpty();
  }

  /**
   * Sorts by a date parameter, the latest first if a minus stands before it. Otherwise the oldest
   * resource comes first.
   */
  public void sortBy(String key) {
    descending = key.startsWith("-");
    List<SearchParameter> dates =
        SearchParameter.of(type).stream()
            .filter(each -> each.kind() == SearchParamType.DATE)
            .toList();
    SearchParameter parameter =
        dates.stream()
            .filter(each -> each.name().equals(key.substring(descending ? 1 : 0)))
            .findFirst()
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.UNSUPPORTED_TYPE,
                        "_sort",
                        "give one of "
                            + dates.stream().map(SearchParameter::name).collect(joining(", "))));
    order =
        parameter.isColumn()
            ? "updated_at"
            : "COALESCE((SELECT MIN(at) FROM hosted_term WHERE resource = hosted_resource.number"
                + " AND term IN "
                + digests(parameter.term(), "")
                    .map(String::valueOf)
                    .collect(joining(", ", "(", ")"))
                + "), 0)";
  }

  /**
   * The next page goes by position and not by offset, so a client that works through its requested
   * Tasks, and so takes them out of the result, skips none.
   */
  public Page page(@Nullable String after, int skip, int size) {
    String from =
        Stream.concat(
                Stream.of(" FROM hosted_resource WHERE partner = ? AND type = ?"),
                conditions.stream())
            .collect(joining(" AND "));
    int total =
        sql.sql("SELECT COUNT(*)" + from)
            .params(partner, type)
            .params(values)
            .query(Integer.class)
            .single();
    Matcher position =
        POSITION.matcher(after == null ? (descending ? "9".repeat(18) : "0") + "_-" : after);
    if (!position.matches()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE, "page-after", "use the value from a \"next\" link");
    }
    List<Match> matches =
        sql.sql(
                "SELECT hosted_resource.*, %1$s AS place%2$s AND (%1$s, id) %3$s (?, ?) ORDER BY place %4$s, id %4$s LIMIT ? OFFSET ?"
                    .formatted(order, from, descending ? "<" : ">", descending ? "DESC" : "ASC"))
            .params(partner, type)
            .params(values)
            .params(
                Long.parseLong(position.group(1)),
                after == null ? "" : position.group(2),
                size + 1,
                skip)
            .query(
                (row, n) ->
                    new Match(
                        HostedStore.resource(row, encryption),
                        row.getLong("place") + "_" + row.getString("id")))
            .list();
    return new Page(
        matches.stream().limit(size).map(Match::resource).toList(),
        total,
        size > 0 && matches.size() > size ? matches.get(size - 1).position() : null);
  }

  private void add(SearchParameter parameter, String modifier, String list) {
    List<String> anyOf =
        QualifiedParamList.splitQueryStringByCommasIgnoreEscape(null, list).stream()
            .map(ParameterUtil::unescape)
            .toList();
    asked += anyOf.size();
    Refusal.requireValid(
        asked <= MOST_VALUES && !anyOf.isEmpty(),
        "a search takes from 1 to " + MOST_VALUES + " values");
    boolean negated = parameter.kind() == SearchParamType.TOKEN && modifier.equals("not");
    boolean typed =
        parameter.kind() == SearchParamType.REFERENCE && modifier.matches("[A-Z][A-Za-z]+");
    if (!modifier.isEmpty() && !negated && !typed) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_TYPE,
          "chains are not supported, nor any modifier but :not for a code and a resource type for a"
              + " reference");
    }
    if (parameter.kind() == SearchParamType.DATE) {
      conditions.add(
          anyOf.stream().map(date -> within(parameter, date)).collect(joining(" OR ", "(", ")")));
      return;
    }
    List<String> texts =
        parameter.kind() == SearchParamType.REFERENCE
            ? anyOf.stream()
                .map(value -> IncomingBundle.typeAndId(typed ? modifier + "/" + value : value))
                .toList()
            : anyOf;
    conditions.add(
        (negated ? "NOT " : "")
            + (parameter.isColumn() ? "id" + in(texts) : hasAny(parameter, texts)));
  }

  /** A text may be a value alone, a value with its qualifier, or a system alone. */
  private String hasAny(SearchParameter parameter, List<String> texts) {
    String name = parameter.term();
    char mark = parameter.kind() == SearchParamType.REFERENCE ? '/' : '|';
    List<SearchTerms.Term> qualified =
        texts.stream()
            .map(text -> SearchTerms.split(name, text, mark))
            .filter(term -> !term.qualifier().isEmpty())
            .toList();
    List<Long> whole = texts.stream().flatMap(text -> digests(name, text)).toList();
    if (qualified.isEmpty()) {
      return hasTerm(in(whole));
    }
    String candidates =
        in(
            Stream.concat(
                    whole.stream(), qualified.stream().flatMap(term -> digests(name, term.value())))
                .toList());
    String found =
        hasTerm(
            candidates
                + " AND (term"
                + in(whole)
                + " OR (term, at) IN (VALUES "
                + StringUtils.repeat("(?, ?)", ", ", qualified.size() * forms.size())
                + "))");
    qualified.forEach(
        term ->
            forms.forEach(
                form ->
                    values.addAll(
                        List.of(
                            form.applyAsLong(term.term(partner, type)),
                            term.at(partner, type, form)))));
    List<Long> systems =
        qualified.stream()
            .filter(term -> mark == '|' && term.value().isEmpty())
            .flatMap(term -> forms.stream().map(form -> term.at(partner, type, form)))
            .toList();
    // No index leads from a system to its resources, so this looks at each of the partner's.
    return systems.isEmpty()
        ? found
        : "("
            + found
            + " OR EXISTS (SELECT 1 FROM hosted_term WHERE resource = hosted_resource.number AND at"
            + in(systems)
            + "))";
  }

  private String in(List<?> choices) {
    values.addAll(choices);
    return " IN (" + StringUtils.repeat("?", ", ", choices.size()) + ")";
  }

  /** The comparisons of FHIR R4's search, section 3.1.1.4.5. */
  private String within(SearchParameter parameter, String date) {
    String prefix = date.matches("(eq|ne|gt|lt|ge|le|sa|eb).*") ? date.substring(0, 2) : "";
    TimeSpan span = SearchDates.span(date.substring(prefix.length()));
    return switch (prefix) {
      case "gt" -> ends(parameter, " > ?", span.until());
      case "ge" -> ends(parameter, " > ?", span.from());
      case "lt" -> starts(parameter, " < ?", span.from());
      case "le" -> starts(parameter, " < ?", span.until());
      case "sa" -> starts(parameter, " >= ?", span.until());
      case "eb" -> ends(parameter, " <= ?", span.from());
      case "ne" ->
          starts(parameter, " < ?", span.from()) + " OR " + ends(parameter, " > ?", span.until());
      default ->
          starts(parameter, " >= ?", span.from())
              + " AND "
              + ends(parameter, " <= ?", span.until());
    };
  }

  private String starts(SearchParameter parameter, String comparison, Instant time) {
    String condition =
        parameter.isColumn() ? "updated_at" + comparison : hasTime(parameter.term(), comparison);
    values.add(parameter.isColumn() ? time.toEpochMilli() : SearchTerms.stored(time));
    return condition;
  }

  /** The time of a change lasts a millisecond. */
  private String ends(SearchParameter parameter, String comparison, Instant time) {
    if (parameter.isColumn()) {
      return starts(parameter, comparison, time.minusMillis(1));
    }
    String condition = hasTime(parameter.term() + SearchTerms.END, comparison);
    values.add(SearchTerms.stored(time));
    return condition;
  }

  private String hasTime(String name, String comparison) {
    return hasTerm(in(digests(name, "").toList()) + " AND at" + comparison);
  }

  /**
   * Going by ids, a database starts from the terms, and not from all of the partner's resources.
   */
  private static String hasTerm(String comparison) {
    return "id IN (SELECT found.id FROM hosted_term CROSS JOIN hosted_resource found WHERE"
        + " found.number = resource AND term"
        + comparison
        + ")";
  }

  /** In each form in which it may be stored. */
  private Stream<Long> digests(String name, String value) {
    return forms.stream()
        .map(form -> form.applyAsLong(SearchTerms.digest(partner, type, name, value)));
  }
}
