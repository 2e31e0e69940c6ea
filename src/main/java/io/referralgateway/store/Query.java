package io.referralgateway.store;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.referral.State;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.springframework.jdbc.core.RowMapper;
import org.springframework.jdbc.core.simple.JdbcClient;

/**
 * A search that is built from optional conditions. It pages by position, so a late page costs what
 * the first does.
 */
final class Query {
  private static final Pattern POSITION = Pattern.compile("(\\d{1,18})_([\\w-]{1,64})");

  private final JdbcClient sql;
  private final String select;
  private final List<String> conditions = new ArrayList<>(List.of("1 = 1"));
  private final List<Object> values = new ArrayList<>();

  Query(JdbcClient sql, String select) {
    this.sql = sql;
    this.select = select;
  }

  @CanIgnoreReturnValue
  Query where(String condition, Object... with) {
    conditions.add("(" + condition + ")");
    values.addAll(Arrays.asList(with));
    return this;
  }

  /** Adds the condition unless the value is empty, with the value at each of its marks. */
  @CanIgnoreReturnValue
  Query ifGiven(String value, String condition) {
    return value.isEmpty()
        ? this
        : where(
            condition,
            Collections.nCopies(StringUtils.countMatches(condition, '?'), value).toArray());
  }

  @CanIgnoreReturnValue
  Query during(String column, Span span) {
    return where(
        column + " >= ? AND " + column + " < ?",
        span.from().toEpochMilli(),
        span.until().toEpochMilli());
  }

  /** The rows after {@code position}, which is a page's {@code next}, or empty for the first. */
  <T> Page<T> page(String timeColumn, String position, int size, RowMapper<T> mapper) {
    Matcher at = POSITION.matcher(position);
    if (at.matches()) {
      where("(" + timeColumn + ", id) < (?, ?)", Long.parseLong(at.group(1)), at.group(2));
    }
    List<String> positions = new ArrayList<>();
    List<T> rows =
        sql.sql(
                select
                    + " WHERE "
                    + String.join(" AND ", conditions)
                    + " ORDER BY "
                    + timeColumn
                    + " DESC, id DESC LIMIT "
                    + (size + 1))
            .params(values)
            .query(
                (row, n) -> {
                  positions.add(row.getLong(timeColumn) + "_" + row.getString("id"));
                  return mapper.mapRow(row, n);
                })
            .list();
    return rows.size() > size
        ? new Page<>(rows.subList(0, size), positions.get(size - 1))
        : new Page<>(rows, "");
  }

  static Instant time(ResultSet row, String column) throws SQLException {
    return Instant.ofEpochMilli(row.getLong(column));
  }

  static String text(ResultSet row, String column) throws SQLException {
    return requireNonNullElse(row.getString(column), "");
  }

  /** The states as a list for IN. They are the gateway's own words. */
  static String names(Stream<State> states) {
    return states.map(state -> "'" + state.name() + "'").collect(joining(", ", "(", ")"));
  }
}
