package io.referralgateway.config;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.text.FileStamps;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.lang3.Strings;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.io.Resource;

/**
 * The files that a configuration was read from: its own, those that it imports, and those that it
 * names, such as secrets and certificates.
 *
 * @param stampWhenRead see {@link FileStamps}
 */
public record ConfigFiles(Path main, Set<Path> all, String stampWhenRead) {
  static ConfigFiles of(Path main, ConfigurableEnvironment environment) {
    PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(environment);
    Set<Path> files = new HashSet<>(Set.of(main.toAbsolutePath()));
    Set<Resource> read = new HashSet<>();
    for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
      if (source instanceof IterableConfigurationPropertySource keys) {
        for (ConfigurationPropertyName name : keys) {
          ConfigurationProperty property = requireNonNull(keys.getConfigurationProperty(name));
          ConfigProblems.textOrigin(property)
              .map(TextResourceOrigin::getResource)
              .filter(resource -> read.add(resource) && resource.isFile())
              .flatMap(ConfigFiles::pathOf)
              .ifPresent(files::add);
          if (Strings.CS.startsWithAny(name.toString(), "gateway.", "spring.ssl.")) {
            named(placeholders.resolvePlaceholders(property.getValue())).forEach(files::add);
          }
        }
      }
    }
    return new ConfigFiles(main, Set.copyOf(files), FileStamps.of(files.stream()));
  }

  public String stamp() {
    return FileStamps.of(all.stream());
  }

  private static Optional<Path> pathOf(Resource resource) {
    try {
      return Optional.of(resource.getFile().toPath().toAbsolutePath());
    } catch (IOException gone) {
      return Optional.empty();
    }
  }

  private static Stream<Path> named(@Nullable Object value) {
    return Splitter.on(',')
        .trimResults()
        .splitToStream(Strings.CS.removeStart(String.valueOf(value), "file:"))
        .map(File::new)
        .filter(File::isFile)
        .map(file -> file.toPath().toAbsolutePath());
  }
}
