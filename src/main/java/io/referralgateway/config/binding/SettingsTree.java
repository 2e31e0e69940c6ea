package io.referralgateway.config.binding;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.CaseFormat;
import com.google.common.collect.MapDifference;
import com.google.common.collect.Maps;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.text.Texts;
import java.lang.reflect.RecordComponent;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Name;
import org.springframework.util.ReflectionUtils;

/** Settings by their keys, as the file has them. A {@link Secret} stays one. */
public final class SettingsTree {
  private SettingsTree() {}

  /** Each value that is set or has a default. A list of plain values is one value. */
  public static Map<String, Object> flatten(Record settings) {
    Map<String, Object> values = new LinkedHashMap<>();
    add("", settings, values);
    return values;
  }

  /** The keys whose values differ, other than those of the partners. */
  public static Stream<String> differences(Settings one, Settings other) {
    MapDifference<String, Object> difference = Maps.difference(flatten(one), flatten(other));
    return Stream.of(
            difference.entriesDiffering(),
            difference.entriesOnlyOnLeft(),
            difference.entriesOnlyOnRight())
        .flatMap(entries -> entries.keySet().stream())
        .filter(key -> !key.equals("partners"))
        .sorted();
  }

  /** Empty for a group whose keys stand beside its own. */
  static String keyOf(RecordComponent component) {
    Name given =
        requireNonNull(
                ReflectionUtils.findField(component.getDeclaringRecord(), component.getName()))
            .getAnnotation(Name.class);
    return given != null
        ? given.value()
        : CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_HYPHEN, component.getName());
  }

  static String wordOf(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  /** A value as it could be written in the file. */
  public static String words(Object value) {
    if (value instanceof List<?> list) {
      return list.stream().map(SettingsTree::words).collect(joining(", "));
    }
    if (value instanceof Duration time) {
      return time.isZero()
          ? "0"
          : time.toMillis() % 1000 == 0 ? shortest(time.toSeconds()) : time.toMillis() + "ms";
    }
    return value instanceof Enum<?> constant ? wordOf(constant) : value.toString();
  }

  private static String shortest(long seconds) {
    return seconds % 86_400 == 0
        ? seconds / 86_400 + "d"
        : seconds % 3600 == 0
            ? seconds / 3600 + "h"
            : seconds % 60 == 0 ? seconds / 60 + "m" : seconds + "s";
  }

  private static void add(String key, @Nullable Object value, Map<String, Object> values) {
    if (value instanceof Record section) {
      for (RecordComponent component : section.getClass().getRecordComponents()) {
        add(
            Texts.join(".", key, keyOf(component)),
            ReflectionUtils.invokeMethod(component.getAccessor(), section),
            values);
      }
    } else if (value instanceof List<?> list && list.stream().allMatch(Record.class::isInstance)) {
      for (int i = 0; i < list.size(); i++) {
        add(key + "[" + i + "]", list.get(i), values);
      }
    } else if (value != null && !value.equals("")) {
      values.put(key, value);
    }
  }
}
