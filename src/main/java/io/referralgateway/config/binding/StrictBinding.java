package io.referralgateway.config.binding;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import com.google.common.collect.Streams;
import io.referralgateway.config.settings.ListenAddress;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.Secret;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.Charset;
import java.time.Duration;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.AbstractBindHandler;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.bind.UnboundConfigurationPropertiesException;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.context.properties.source.UnboundElementsSourceFilter;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.env.Environment;
import org.springframework.util.unit.DataSize;

/** Binds {@link Settings} and reports every unknown key and unusable value, not only the first. */
public final class StrictBinding extends AbstractBindHandler {
  private static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("gateway");
  private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{([\\w.-]+)}");
  private static final Map<Class<?>, String> EXPECTED =
      Map.of(
          ListenAddress.class,
          "host:port, or a port from 1 to 65535",
          ZoneId.class,
          "a time zone such as America/New_York",
          Duration.class,
          "a duration such as 30s, 5m or 3d",
          DataSize.class,
          "a size such as 32MB",
          URI.class,
          "a URL",
          Charset.class,
          "a character set such as windows-1252 or UTF-8",
          int.class,
          "a whole number",
          boolean.class,
          "true or false");

  private final ConfigProblems problems;
  private final PlaceholdersResolver placeholders;
  private final Map<ConfigurationPropertyName, Class<?>> known = new HashMap<>();

  private StrictBinding(ConfigProblems problems, PlaceholdersResolver placeholders) {
    this.problems = problems;
    this.placeholders = placeholders;
  }

  public static Settings bind(Environment environment, ConfigProblems problems) {
    // The binder asks each source for every key that a partner could have.
    List<ConfigurationPropertySource> sources =
        Streams.stream(ConfigurationPropertySources.get(environment))
            .filter(
                source -> source.containsDescendantOf(ROOT) != ConfigurationPropertyState.ABSENT)
            .toList();
    PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(environment);
    StrictBinding binding = new StrictBinding(problems, placeholders);
    ApplicationConversionService conversions = new ApplicationConversionService();
    // YAML gives a bare port or an all-digit token as a number.
    conversions.addConverter(
        Number.class, ListenAddress.class, port -> ListenAddress.of(port.toString()));
    conversions.addConverter(Number.class, Secret.class, digits -> Secret.of(digits.toString()));
    Settings settings =
        new Binder(sources, placeholders, conversions)
            .bindOrCreate(ROOT, Bindable.of(Settings.class), binding);
    for (ConfigurationPropertySource source : sources) {
      // Other programs set variables that begin with GATEWAY_, so unknown keys in the environment
      // are not reported.
      if (source instanceof IterableConfigurationPropertySource keys
          && new UnboundElementsSourceFilter().apply(source)) {
        keys.stream()
            .filter(name -> ROOT.isAncestorOf(name) && !binding.isKnown(name))
            .forEach(binding::reportStray);
      }
    }
    return settings;
  }

  /** An element of a list counts as known when a source of higher rank replaced the whole list. */
  private boolean isKnown(ConfigurationPropertyName name) {
    return known.containsKey(name)
        || (name.isLastElementIndexed() && isList(known.get(name.getParent())));
  }

  private static boolean isList(@Nullable Class<?> type) {
    return type == List.class;
  }

  /** A key that nothing has read is misspelt, or is part of a value that has the wrong shape. */
  private void reportStray(ConfigurationPropertyName name) {
    ConfigurationPropertyName parent = name.getParent();
    while (!known.containsKey(parent)) {
      parent = parent.getParent();
    }
    Class<?> type = requireNonNull(known.get(parent));
    boolean givenAsList = name.isNumericIndex(parent.getNumberOfElements());
    String wanted =
        isList(type)
            ? "a list, such as [one, two]"
            : type == Secret.class
                ? "one value, or {file: PATH}"
                : type.isRecord() || type == Map.class ? "a section of keys" : "one value";
    if (givenAsList ? isList(type) : type.isRecord()) {
      problems.problem(name.toString(), "unknown key; docs/configuration.md lists the keys");
    } else {
      problems.problemAt(
          parent.toString(),
          name.toString(),
          "must be "
              + wanted
              + ", and not "
              + (givenAsList ? "a list" : "a section")
              + (givenAsList && parent.toString().endsWith(".token")
                  ? "; further tokens go in tokens"
                  : ""));
    }
  }

  @Override
  public <T> @Nullable Bindable<T> onStart(
      ConfigurationPropertyName name, Bindable<T> target, BindContext context) {
    // The binder would take the places in a list for the keys of a map.
    if (name.isLastElementIndexed()
        && known.get(name.getParent()) == Map.class
        && name.isNumericIndex(name.getNumberOfElements() - 1)) {
      return null;
    }
    known.put(name, target.getType().toClass());
    return target;
  }

  @Override
  public Object onSuccess(
      ConfigurationPropertyName name, Bindable<?> target, BindContext context, Object result) {
    ConfigurationProperty property = context.getConfigurationProperty();
    if (property != null && property.getName().equals(name)) {
      reportUnsetPlaceholder(name, property);
      if ((result instanceof String || result instanceof Secret)
          && !(property.getValue() instanceof CharSequence)
          && !readsAsWritten(property)) {
        problems.problem(
            name.toString(),
            "YAML reads this as a number or as true or false, which changes it; put it in quotes");
      }
    }
    return result;
  }

  @Override
  public @Nullable Object onFailure(
      ConfigurationPropertyName name, Bindable<?> target, BindContext context, Exception error) {
    if (error instanceof UnboundConfigurationPropertiesException) {
      return null; // A list with a stray key, which the search for unknown keys names.
    }
    ConfigurationProperty property = context.getConfigurationProperty();
    if (property != null) {
      reportUnsetPlaceholder(name, property);
    }
    if (Throwables.getRootCause(error) instanceof Secret.UnreadableException unreadable) {
      problems.problemAt(name.toString(), name + ".file", String.valueOf(unreadable.getMessage()));
    }
    problems.problem(name.toString(), "the value is not " + expected(target.getType().toClass()));
    return null;
  }

  private static String expected(Class<?> type) {
    if (!type.isEnum()) {
      return EXPECTED.getOrDefault(type, "of the right form; docs/configuration.md shows it");
    }
    return Arrays.stream(type.getEnumConstants())
        .map(value -> value.toString().toLowerCase(Locale.ROOT))
        .collect(joining(", "))
        .replaceFirst(", (\\w+)$", " or $1");
  }

  /** The binder leaves these as they stand, which would make the text "${TOKEN}" a valid token. */
  private void reportUnsetPlaceholder(
      ConfigurationPropertyName name, ConfigurationProperty property) {
    Matcher unset =
        PLACEHOLDER.matcher(String.valueOf(placeholders.resolvePlaceholders(property.getValue())));
    if (unset.find()) {
      problems.problem(name.toString(), "the variable " + unset.group(1) + " is not set");
    }
  }

  /** False for a postal code such as 01234, which YAML takes for octal. */
  private static boolean readsAsWritten(ConfigurationProperty property) {
    TextResourceOrigin origin = ConfigProblems.textOrigin(property).orElse(null);
    if (origin == null || origin.getResource() == null || origin.getLocation() == null) {
      return true;
    }
    TextResourceOrigin.Location at = origin.getLocation();
    try {
      String line =
          Texts.decode(origin.getResource().getContentAsByteArray())
              .lines()
              .skip(at.getLine())
              .findFirst()
              .orElse("");
      return line.substring(Math.min(at.getColumn(), line.length()))
          .matches(
              "(&\\S+\\s+)?" + Pattern.quote(property.getValue().toString()) + "([\\s,}\\]].*)?");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
