package io.referralgateway.config.binding;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.PropertySourceOrigin;
import org.springframework.boot.origin.TextResourceOrigin;

/** Collects faults and warnings, each with the file and line where its key stands. */
public final class ConfigProblems {
  private final String file;
  private final Iterable<ConfigurationPropertySource> sources;
  private final List<String> problems = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();
  private final Set<String> faultyKeys = new HashSet<>();

  public ConfigProblems(String file, Iterable<ConfigurationPropertySource> sources) {
    this.file = file;
    this.sources = sources;
  }

  /** Only the first fault of a key is kept: the others follow from it. */
  public void problem(String key, String text) {
    problemAt(key, key, text);
  }

  /** For a key whose line is known only by a key within it. */
  void problemAt(String key, String within, String text) {
    if (faultyKeys.add(key)) {
      problems.add(place(within) + ": " + key + ": " + text);
    }
  }

  public void require(boolean condition, String key, String fault) {
    if (!condition) {
      problem(key, fault);
    }
  }

  public void warn(String key, String text) {
    warnings.add(line(key, text));
  }

  public List<String> problems() {
    return problems;
  }

  public List<String> warnings() {
    return warnings;
  }

  private String line(String key, String text) {
    return place(key) + ": " + key + ": " + text;
  }

  private String place(String key) {
    for (ConfigurationPropertySource source : sources) {
      for (String form : List.of(key, key + "[0]")) {
        ConfigurationProperty property =
            source.getConfigurationProperty(ConfigurationPropertyName.adapt(form, '.'));
        Optional<TextResourceOrigin> origin =
            Optional.ofNullable(property).flatMap(ConfigProblems::textOrigin);
        if (origin.isPresent()
            && origin.get().getLocation() != null
            && origin.get().getResource() != null) {
          String name = requireNonNullElse(origin.get().getResource().getFilename(), file);
          return (file.endsWith(name) ? file : name)
              + ":"
              + (origin.get().getLocation().getLine() + 1);
        }
      }
    }
    return file;
  }

  public static Optional<TextResourceOrigin> textOrigin(ConfigurationProperty property) {
    Origin origin = property.getOrigin();
    if (origin instanceof PropertySourceOrigin wrapped) {
      origin = wrapped.getOrigin();
    }
    return origin instanceof TextResourceOrigin text ? Optional.of(text) : Optional.empty();
  }
}
