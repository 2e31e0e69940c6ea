package io.referralgateway.format.mapping;

import com.google.common.base.Suppliers;
import io.referralgateway.referral.need.NeedTables;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.referral.usecase.UseCases;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The code tables and field rules in force for one partner. Codes match in either letter case. */
public final class CodeTables {
  /** What a code stands for. An override with an empty value takes the code out of its table. */
  public record Entry(String code, String value, String display) {}

  private final Map<CodeTable, Map<String, Entry>> tables;

  private final List<FieldRule> rules;
  private final List<RecipientRule> recipientRules;
  private final Supplier<UseCases> useCases = Suppliers.memoize(() -> UseCaseTables.useCases(this));
  private final Supplier<SdohDomains> domains =
      Suppliers.memoize(() -> UseCaseTables.domains(this));

  private final Supplier<NeedTables> needs = Suppliers.memoize(() -> UseCaseTables.needs(this));

  CodeTables(
      Map<CodeTable, Map<String, Entry>> tables,
      List<FieldRule> rules,
      List<RecipientRule> recipientRules) {
    this.recipientRules = recipientRules;
    this.tables = tables;
    this.rules = rules;
  }

  /** The site's rules, then the partner's. */
  public List<FieldRule> rules() {
    return rules;
  }

  /** The partner's rules, then the site's. */
  public List<RecipientRule> recipientRules() {
    return recipientRules;
  }

  public UseCases useCases() {
    return useCases.get();
  }

  public SdohDomains sdohDomains() {
    return domains.get();
  }

  public NeedTables needs() {
    return needs.get();
  }

  public CodeTables without(FieldRule rule) {
    return new CodeTables(
        tables, rules.stream().filter(other -> !other.equals(rule)).toList(), recipientRules);
  }

  static String fold(String code) {
    return code.toUpperCase(Locale.ROOT);
  }

  public Optional<Entry> entry(CodeTable table, String code) {
    return Optional.ofNullable(tables.getOrDefault(table, Map.of()).get(fold(code)))
        .filter(entry -> !entry.value().isEmpty());
  }

  public Optional<String> value(CodeTable table, String code) {
    return entry(table, code).map(Entry::value);
  }

  /**
   * The entry to write a value with: the first that has it, a partner's before the built-in ones.
   */
  public Optional<Entry> entryFor(CodeTable table, @Nullable String value) {
    return entriesFor(table, value).findFirst();
  }

  public Stream<Entry> entriesFor(CodeTable table, @Nullable String value) {
    return entries(table).filter(entry -> entry.value().equals(value));
  }

  public Stream<Entry> entries(CodeTable table) {
    return tables.getOrDefault(table, Map.of()).values().stream()
        .filter(entry -> !entry.value().isEmpty());
  }

  /** The code to write a value with; empty when there is none. */
  public String codeFor(CodeTable table, @Nullable String value) {
    return entryFor(table, value).map(Entry::code).orElse("");
  }

  CodeTables overriddenBy(CodeTables overrides) {
    Map<CodeTable, Map<String, Entry>> merged = new EnumMap<>(CodeTable.class);
    for (CodeTables layer : List.of(overrides, this)) {
      layer.tables.forEach(
          (table, entries) ->
              entries.forEach(
                  merged.computeIfAbsent(table, unused -> new LinkedHashMap<>())::putIfAbsent));
    }
    return new CodeTables(
        merged,
        Stream.concat(rules.stream(), overrides.rules.stream()).toList(),
        Stream.concat(overrides.recipientRules.stream(), recipientRules.stream()).toList());
  }
}
