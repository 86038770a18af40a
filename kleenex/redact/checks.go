package redact

// judgeBuiltIn takes each hit for a find, unless it has check digits that are wrong.
func judgeBuiltIn(s *scanner, _ *finder, hit span) bool {
	text := s.text.slice(hit.start, hit.end)
	switch hit.rule.kind {
	case "card":
		addCards(s, hit, text)
	case "iban":
		if validIBAN(text) {
			s.add(hit.start, hit.end, hit.rule)
		}
	default:
		s.add(hit.start, hit.end, hit.rule)
	}
	return true
}

// addCards tests a number, or a row of groups of four digits. A card may start at any of those groups, and a last
// group of three digits may be its own or a security code.
func addCards(s *scanner, hit span, text []byte) {
	const group, sixteen, nineteen = len("4111 "), len("4111 1111 1111 1111"), len("4111 1111 1111 1111 003")
	isRow := len(text) > sixteen && text[group-1] == text[2*group-1] && !isDigit(text[group-1])
	if (!isRow || len(text) == nineteen) && validLuhn(text) {
		s.add(hit.start, hit.end, hit.rule)
		return
	}
	for i := 0; isRow && i+sixteen <= len(text); i += group {
		if card := text[i : i+sixteen]; (i == 0 || '4' <= card[0] && card[0] <= '6') && validLuhn(card) {
			s.add(hit.start+int64(i), hit.start+int64(i+sixteen), hit.rule)
		}
	}
}

func validLuhn(number []byte) bool {
	sum, doubled := 0, false
	for i := len(number) - 1; i >= 0; i-- {
		if !isDigit(number[i]) {
			continue
		}
		digit := int(number[i] - '0')
		if doubled {
			digit = digit*2%10 + digit/5
		}
		sum, doubled = sum+digit, !doubled
	}
	return sum%10 == 0
}

// validIBAN moves the first four characters to the end, writes letters as 10 to 35, and divides by 97.
func validIBAN(iban []byte) bool {
	var rest rune
	for i := range iban {
		switch value := digitValue(iban[(i+4)%len(iban)]); {
		case value < 10:
			rest = (rest*10 + value) % 97
		case value < 36:
			rest = (rest*100 + value) % 97
		}
	}
	return rest == 1
}
