package io.referralgateway.store.database;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.primitives.Longs;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.store.Page;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.TimeSpan;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Supplier;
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
public final class PagedQuery {
  /** What puts the newest row first: a time, or an id from {@link SortableIds}. */
  public record Order(String column, boolean isId) {
    public static Order byTime(String column) {
      return new Order(column, false);
    }

    public static Order byId(String column) {
      return new Order(column, true);
    }
  }

  private static final Pattern POSITION = Pattern.compile("([0-9a-f-]{1,36})_([\\w-]{1,64})");

  /** Padded to this, times sort as text. */
  private static final int TIME_DIGITS = 15;

  private final JdbcClient sql;
  private final String select;
  private final List<String> conditions = new ArrayList<>(List.of("1 = 1"));
  private final List<Object> values = new ArrayList<>();

  private List<String> alternatives = List.of("1 = 1");
  private List<Object> ofAlternative = List.of();
  private Supplier<List<String>> likelyIds = List::of;
  private Runnable narrowing = () -> {};

  public PagedQuery(JdbcClient sql, String select) {
    this.sql = sql;
    this.select = select;
  }

  @CanIgnoreReturnValue
  public PagedQuery where(String condition, Object... with) {
    conditions.add("(" + condition + ")");
    values.addAll(Arrays.asList(with));
    return this;
  }

  /** Adds the condition unless the value is empty, with the value at each of its marks. */
  @CanIgnoreReturnValue
  public PagedQuery ifGiven(String value, String condition) {
    return value.isEmpty()
        ? this
        : where(
            condition,
            Collections.nCopies(StringUtils.countMatches(condition, '?'), value).toArray());
  }

  /**
   * Keeps the rows that meet any of these, each with the same values. Each is asked alone, since
   * only then does its index give the newest first.
   */
  public void either(Stream<String> anyOf, Object... with) {
    alternatives = anyOf.toList();
    ofAlternative = List.of(with);
  }

  /**
   * For a search in the order of ids: the highest ids that meet a costly condition. If their rows
   * fill the first page, no other is looked at. Only otherwise is {@code addCondition} run.
   */
  public void startAmong(Supplier<List<String>> highestIds, Runnable addCondition) {
    narrowing = addCondition;
    likelyIds = highestIds;
  }

  /** No bound is no condition, which would lead the database to the index of times. */
  @CanIgnoreReturnValue
  public PagedQuery during(String column, TimeSpan span) {
    return span.equals(TimeSpan.ALWAYS)
        ? this
        : where(
            column + " >= ? AND " + column + " < ?",
            span.from().toEpochMilli(),
            span.until().toEpochMilli());
  }

  /** The rows after {@code position}, which is a page's {@code next}, or empty for the first. */
  public <T> Page<T> page(Order order, String position, int size, RowMapper<T> mapper) {
    String column = order.column();
    boolean byId = order.isId();
    Matcher at = POSITION.matcher(position);
    if (at.matches() && (byId || Longs.tryParse(at.group(1)) != null)) {
      where(
          "(" + column + ", id) < (?, ?)",
          byId ? at.group(1) : Long.valueOf(at.group(1)),
          at.group(2));
    }
    List<String> ids = byId && position.isEmpty() ? likelyIds.get() : List.of();
    if (!ids.isEmpty()) {
      Page<T> first =
          read(
              column,
              column + " IN (" + StringUtils.repeat("?", ", ", ids.size()) + ")",
              ids,
              size,
              mapper);
      if (!first.next().isEmpty()) {
        return first;
      }
    }
    narrowing.run();
    return read(column, "1 = 1", List.of(), size, mapper);
  }

  private <T> Page<T> read(
      String column, String among, List<String> ids, int size, RowMapper<T> mapper) {
    NavigableMap<String, T> found = new TreeMap<>(Comparator.reverseOrder());
    for (String alternative : alternatives) {
      sql.sql(
              "%s WHERE %s AND %s AND %s ORDER BY %s DESC, id DESC LIMIT %d"
                  .formatted(
                      select,
                      String.join(" AND ", conditions),
                      alternative,
                      among,
                      column,
                      size + 1))
          .params(values)
          .params(ofAlternative)
          .params(ids)
          .query(
              row -> {
                found.put(
                    StringUtils.leftPad(row.getString(column), TIME_DIGITS, '0')
                        + "_"
                        + row.getString("id"),
                    requireNonNull(mapper.mapRow(row, 0)));
              });
    }
    return new Page<>(
        found.values().stream().limit(size).toList(),
        found.size() > size ? List.copyOf(found.keySet()).get(size - 1) : "");
  }

  public static Instant time(ResultSet row, String column) throws SQLException {
    return Instant.ofEpochMilli(row.getLong(column));
  }

  public static String text(ResultSet row, String column) throws SQLException {
    return requireNonNullElse(row.getString(column), "");
  }

  /** The states as a list for IN. They are the gateway's own words. */
  public static String names(Stream<? extends Enum<?>> values) {
    return values.map(value -> "'" + value.name() + "'").collect(joining(", ", "(", ")"));
  }
}
