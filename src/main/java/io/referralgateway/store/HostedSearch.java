package io.referralgateway.store;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;

/** A search among one partner's hosted resources of one type, oldest first. */
public final class HostedSearch {
  /**
   * One page of matches.
   *
   * @param next where the next page starts; null on the last
   */
  public record Page(List<Resource> resources, int total, @Nullable String next) {}

  private record Match(Resource resource, String position) {}

  private static final Pattern POSITION = Pattern.compile("(\\d{1,18})_([\\w.-]+)");

  private final JdbcClient sql;
  private final String partner;
  private final String type;
  private final StringBuilder conditions =
      new StringBuilder(" FROM hosted_resource WHERE partner = ? AND type = ?");
  private final List<Object> values = new ArrayList<>();

  HostedSearch(JdbcClient sql, String partner, String type) {
    this.sql = sql;
    this.partner = partner;
    this.type = type;
    values.addAll(List.of(partner, type));
  }

  /**
   * Keeps the resources that have any of these values for a search parameter, or that have none.
   */
  public void having(String name, List<String> anyOf, boolean negated) {
    conditions
        .append(negated ? " AND id NOT IN" : " AND id IN")
        .append(
            " (SELECT id FROM hosted_term WHERE partner = ? AND type = ? AND name = ? AND value IN"
                + " (")
        .append(String.join(", ", Collections.nCopies(anyOf.size(), "?")))
        .append("))");
    values.addAll(List.of(partner, type, name));
    anyOf.stream().map(SearchTerms::stored).forEach(values::add);
  }

  public void updatedFrom(Instant first) {
    conditions.append(" AND updated_at >= ?");
    values.add(first.toEpochMilli());
  }

  public void updatedUntil(Instant last) {
    conditions.append(" AND updated_at <= ?");
    values.add(last.toEpochMilli());
  }

  public static boolean isPosition(String text) {
    return POSITION.matcher(text).matches();
  }

  /**
   * Pages go by position and not by offset, so a client that works through its requested Tasks, and
   * so takes them out of the result, skips none.
   */
  public Page page(@Nullable String after, int size) {
    int total =
        sql.sql("SELECT COUNT(*)" + conditions).params(values).query(Integer.class).single();
    Matcher position = POSITION.matcher(requireNonNullElse(after, ""));
    boolean continues = position.matches();
    List<Match> matches =
        sql.sql(
                "SELECT *"
                    + conditions
                    + " AND (created_at, id) > (?, ?) ORDER BY created_at, id LIMIT ?")
            .params(values)
            .params(
                continues ? Long.parseLong(position.group(1)) : 0,
                continues ? position.group(2) : "",
                size + 1)
            .query(
                (row, n) ->
                    new Match(
                        HostedStore.resource(row),
                        row.getLong("created_at") + "_" + row.getString("id")))
            .list();
    return new Page(
        matches.stream().limit(size).map(Match::resource).toList(),
        total,
        size > 0 && matches.size() > size ? matches.get(size - 1).position() : null);
  }
}
