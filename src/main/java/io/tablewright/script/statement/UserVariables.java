package io.tablewright.script.statement;

import io.tablewright.schema.lexer.Token;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

/** Finds the user variables, such as {@code @id}, that statements name. */
public final class UserVariables {
  private UserVariables() {}

  /** The names in lower case, without the at sign. */
  public static Set<String> in(List<Token> tokens) {
    Set<String> names = new TreeSet<>();
    for (int i = 0; i + 1 < tokens.size(); i++) {
      Token sign = tokens.get(i);
      // A system variable has two at signs, and an account has a quote directly before its one.
      boolean isOtherUse =
          i > 0
              && tokens.get(i - 1).end() == sign.start()
              && (tokens.get(i - 1).is("@")
                  || tokens.get(i - 1).kind() == Token.Kind.STRING
                  || tokens.get(i - 1).kind() == Token.Kind.QUOTED_NAME);
      if (sign.is("@") && !isOtherUse && tokens.get(i + 1).kind() != Token.Kind.SYMBOL) {
        StringBuilder name = new StringBuilder(tokens.get(i + 1).name());
        for (int at = i + 2;
            at + 1 < tokens.size()
                && tokens.get(at).is(".")
                && tokens.get(at).start() == tokens.get(at - 1).end();
            at += 2) {
          name.append('.').append(tokens.get(at + 1).text());
        }
        names.add(name.toString().toLowerCase(Locale.ROOT));
      }
    }
    return names;
  }
}
