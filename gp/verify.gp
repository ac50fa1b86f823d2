\\ A second checker for fundunit's certificates. docs/certificate.md has the format, the theorem and the steps.
\\
\\     echo 'verify("field.cert")' | gp -q -s 2G verify.gp
\\
\\ verify(file) returns a Map of what has been proved, or raises an error that names the step that fails.
\\ Nothing here is conditional, and the file is read as data, never as code.
\\
\\ Real numbers occur in steps 7 and 10 alone. We assume that at a precision of b bits each of PARI's real operations
\\ and functions, polroots included, has a relative error below 2^(16-b).

need(holds, step, cause) = if (!holds, error("the certificate fails at the step `", step, "`: ", cause));

\\ ---- 1. Format ----

integer(word) =
{
  my(codes = Vec(Vecsmall(word)), minus = (codes[1] == 45), figures = [c - 48 | c <- codes[1 + minus .. #codes]]);
  need(#figures && vecmin(figures) >= 0 && vecmax(figures) <= 9, "format", "a word is not an integer");
  (-1)^minus * fromdigits(figures);
}

\\ The lines that mean something, each as [keyword, integers]. A carriage return ends a line too.
readlines(file) =
{
  my(texts = readstr(file), lines = List());
  for (i = 1, #texts,
    my(codes = Vec(Vecsmall(texts[i])));
    if (i == 1 && #codes >= 3 && [c % 256 | c <- codes[1..3]] == [239, 187, 191], codes = codes[4..#codes]);
    foreach (strsplit(strchr([if (c == 9, 32, c % 256) | c <- codes]), strchr(13)), line,
      my(words = [word | word <- strsplit(line, " "), word != ""]);
      if (#words && Vecsmall(words[1])[1] != 35, listput(~lines, [words[1], apply(integer, words[2..#words])]))));
  Vec(lines);
}

\\ These read on from the line `Cursor` of `Lines`.
comes(keyword) = Cursor <= #Lines && Lines[Cursor][1] == keyword;
take(keyword, least, most = least) =
{
  need(comes(keyword), "format", Str("a line `", keyword, "` is missing"));
  my(numbers = Lines[Cursor][2]);
  Cursor++;
  need(#numbers >= least && #numbers <= most, "format", Str("a line `", keyword, "` has the wrong length"));
  numbers;
}
fraction(numbers) = need(numbers[1] > 0, "format", "a denominator is not positive"); numbers[^1] / numbers[1];
several(keywords, reader) = my(all = List()); while (#select(comes, keywords), listput(~all, reader())); Vec(all);

\\ ---- 2. Field ----

\\ We work with the monic polynomial `Monic` of y = Lead*x. `Basis` holds the certificate's basis in powers of y,
\\ and `Change` holds it in the basis of `Nf`.
checkfield(f, disc, ramified, omega) =
{
  my(d = poldegree(f), rest = abs(disc));
  need(polisirreducible(f), "field", "the polynomial is reducible");
  Lead = pollead(f);
  Monic = Lead^(d - 1) * subst(f, 'x, 'x / Lead);
  omega = [subst(Polrev(c), 'x, 'x / Lead) | c <- omega];
  Basis = Mat([Colrev(b, d) | b <- omega]);
  foreach (omega, b, need(denominator(Vec(charpoly(Mod(b, Monic)))) == 1, "field", "the basis is not integral"));
  need(disc && disc == poldisc(Monic) * matdet(Basis)^2, "field", "the basis has another discriminant");
  foreach (ramified, p,
    need(p > 1 && rest % p == 0 && isprime(p), "field", "a number is not a ramified prime");
    need(valuation(nfdisc([Monic, [p]]), p) == valuation(disc, p), "field", Str("the order is not maximal at ", p));
    rest /= p^valuation(rest, p));
  need(rest == 1, "field", "the discriminant has further primes");
  Nf = nfinit([Monic, apply(Polrev, Vec(mathnf(Basis * denominator(Basis)) / denominator(Basis)))]);
  Change = Mat([nfalgtobasis(Nf, b) | b <- omega]);
}

\\ ---- 3. Torsion ----

checktorsion(f, w, root, witnesses) =
{
  my(most = 0);
  foreach (witnesses, q,
    need(q > 2 && isprime(q) && Lead % q && issquarefree(f * Mod(1, q)), "torsion", "a witness is unfit");
    foreach (factormod(f, q)[, 1], g, most = gcd(most, q^poldegree(g) - 1)));
  need(w > 0 && most == w, "torsion", "the witnesses allow another number of roots of unity");
  need(poldegree(f) % eulerphi(w) == 0 && subst(polcyclo(w), 'x, Mod(Polrev(Basis * root), Monic)) == 0,
    "torsion", "the generator has another order");
}

\\ ---- 4. Units ----

\\ A unit is a matrix with a column for each factor.
checkunit(unit) =
{
  my(partial = 1);
  for (j = 1, #unit,
    need(unit[, j] != 0, "units", "a factor is 0");
    partial = idealmul(Nf, idealpow(Nf, partial, 2), idealhnf(Nf, Change * unit[, j]));
    need(denominator(partial) == 1, "units", "a partial product is not integral");
    need(exponent(partial[1, 1]) < 2^15, "units", "a partial product is oversized"));
  need(partial == 1, "units", "a product is not a unit");
}

\\ ---- 5. Relations ----

\\ The prime ideal that p and some integers of the field generate. The Map `known` keeps the primes over each p.
primeideal(~known, p, elements) =
{
  my(over);
  need(p > 1 && isprime(p), "relations", "a number is not prime");
  if (!mapisdefined(known, p, &over), over = idealprimedec(Nf, p); mapput(~known, p, over));
  my(exponents = [vecmin(concat(P.e, [nfeltval(Nf, g, P) | g <- elements, g != 0])) | P <- over]);
  need(vecsum(exponents) == 1, "relations", "an ideal is not prime");
  over[select(e -> e, exponents, 1)[1]];
}

\\ A relation is [element, numbers of primes].
checkrelation(S, relation) =
{
  my([element, numbers] = relation, alpha = Change * element, counts = matreduce(numbers), size = 1);
  need(numbers == vecsort(numbers) && #[i | i <- numbers, i < 1 || i > #S] == 0, "relations", "a list of primes is unfit");
  need(alpha != 0, "relations", "an element is 0");
  for (k = 1, matsize(counts)[1],
    my(P = S[counts[k, 1]], e = counts[k, 2]);
    need(nfeltval(Nf, alpha, P) == e, "relations", "a relation is false");
    size *= P.p^(P.f * e));
  need(abs(nfeltnorm(Nf, alpha)) == size, "relations", "a relation is false");
}

\\ ---- 6. Order ----

\\ Products of primes in terms of the n generators, a column for each. We take 64 generators at a time, to save memory.
substitute(products, definitions, n) =
{
  my(last = vecmax(concat(n, [v[#v] | v <- products, #v])));
  if (n == 0 || #products == 0, return (matrix(n, #products)));
  matconcat(vectorv(ceil(n / 64), block,
    my(skipped = 64 * (block - 1), width = min(64, n - skipped));
    my(values = vector(last, j, vectorv(width, i, j <= n && i + skipped == j)));
    for (j = n + 1, last, values[j] = -sum(i = 1, #definitions[j - n] - 1, values[definitions[j - n][i]], vectorv(width)));
    Mat([sum(i = 1, #v, values[v[i]], vectorv(width)) | v <- products])));
}

\\ A function that gives the index in Z^n of the lattice that the columns span, together with some more.
indexfunction(columns) =
{
  my(n = matsize(columns)[1], regular, A, others, volume);
  if (n == 0, return (more -> 1));
  regular = Vec(matindexrank(columns * Mod(1, nextprime(2^31)))[2]);
  need(#regular == n, "order", "the matrix of relations is singular");
  A = vecextract(columns, regular);
  volume = abs(matdet(A));
  others = matsolve(A, Mat(concat([columns[, j] | j <- setminus([1..#columns], regular)], [vectorv(n)])));
  \\ The rows of X generate, modulo the integers, a group of the same order as its columns do.
  more -> my(X = if (#more, concat(others, matsolve(A, more)), others), D = denominator(X));
    my(H = mathnfmodid(D * X~, D));
    volume * prod(i = 1, #H, H[i, i] / D);
}

\\ ---- 7. Bound ----

\\ 2^bits*log|u| at the d embeddings, as integers that are off by less than 1.
\\ A factor's value errs by less than 2^(28-b) times the sum of the sizes of its terms, in any degree up to 1000.
\\ With the loss `lost` to cancellation, k factors, and logarithms under 2^30, the result errs by less than
\\ 2^(bits+k) * (2^(29+lost-b) + 2^(60-b)), before it is rounded. The loop makes that less than 1/8.
logarithms(unit, bits) =
{
  my(terms = Basis * unit, d = poldegree(Monic), k = #unit, b = 64 * ceil((bits + k) / 64 + 2), conjugates);
  while (1,
    localbitprec(b);
    if (!mapisdefined(Powers, b, &conjugates),
      conjugates = matconcat([powers(z, d - 1) | z <- polroots(Monic)]~);
      mapput(~Powers, b, conjugates));
    my(values = abs(conjugates * terms) * 1., sizes = abs(conjugates) * abs(terms));
    my(lost = vecmax(matrix(d, k, i, j, exponent(sizes[i, j]) - exponent(values[i, j]))) + 2);
    if (bits + k + lost + 64 < b, return (round(log(bitprecision(values, b)) * vectorv(k, j, 2^(bits + k - j)))));
    b *= 2);
}

\\ The regulator, with a relative error below 2^-100. The logarithms span a volume of R*sqrt(d/2^r2). Moving each
\\ vector v by less than d moves it by less than prod(|v| + d) - prod(|v|), by Hadamard's inequality.
regulator(units) =
{
  my(d = poldegree(Monic));
  if (#units == 0, return (1));
  foreach ([192, 512, 2048], bits,
    my(logs = Mat([logarithms(unit, bits) | unit <- units]), squared = matdet(logs~ * logs));
    my(lengths = [sqrtint(norml2(v)) + 1 | v <- Vec(logs)], slack = vecprod([v + d | v <- lengths]) - vecprod(lengths));
    if (squared > (2^110 * slack)^2, return (sqrt(squared * 2^Nf.r2 / d) / 2^(bits * #units))));
  need(0, "bound", "the units are not independent");
}

\\ The coefficients of z^0 to z^K in the product of (1 - z^k)^-e, over the pairs [k, e]. They are exact.
eulerproduct(pairs, K) =
{
  my(slopes = vector(K), reversed = vectorv(K + 1), counts = matreduce(pairs));
  for (i = 1, matsize(counts)[1],
    my([k, e] = counts[i, 1]);
    forstep (j = k, K, k, slopes[j] += k * e * counts[i, 2]));
  reversed[K + 1] = 1;
  for (n = 1, K, reversed[K + 1 - n] = slopes[1..n] * reversed[K + 2 - n .. K + 1] / n);
  Vecrev(reversed);
}

cell(size, M) = logint(size^M - 1, 2) + 1;

\\ A number below |H|*R. The series have integer coefficients, rounded down, so T1 is exact but for one product.
\\ T2 takes under 10^7 operations, none of which magnifies an error by 2^20. So both are right to 2^-100.
heckebound(S, w, M, tau, s, X) =
{
  need(tau >= 1 && s > 100 && s <= 10^4 && X >= 0 && X <= 10^4, "bound", "a parameter is out of range");
  my([r1, r2] = Nf.sign, m = r1 + r2, d = r1 + 2 * r2, t = 2^(tau / M), u = s / 100);
  my(K = logint(abs(Nf.disc)^(M / 2), 2) + tau + m * M - m + 1);
  need(K <= 2^16, "bound", "the series is oversized");
  my(place = g -> Ser(vector(K + 1, j, floor(2^40 * g(2^(1 - (j - 1) / M))) - 1)));
  my(series = Ser(eulerproduct([[cell(P.p^P.f, M), 1] | P <- S], K)));
  series *= place(v -> exp(-Pi * v^2))^r1 * place(v -> exp(-2 * Pi * v))^r2;
  my(T1 = polcoef(series, K) * (log(2) / M)^(m - 1) / 2^(40 * m), Z = zeta(u)^d);
  forprime (p = 2, X, Z *= (1 - p^-u)^d / vecprod([1 - p^(-u * P.f) | P <- idealprimedec(Nf, p)]));
  my(T2 = t * u * (Pi^(-u / 2) * gamma(u / 2) / 2)^r1 * ((2 * Pi)^-u * gamma(u))^r2 * Z * (sqrt(abs(Nf.disc)) / t)^u);
  w * (T1 * (1 - 2^-90) - T2 * (1 + 2^-90)) / (t - 1);
}

\\ The same in a real quadratic field: a sum of positive terms, each right to 2^-100.
cyclesbound(S, M) =
{
  need(Nf.sign == [2, 0], "bound", "the field is not real quadratic");
  my(L = logint(Nf.disc^(M / 2), 2), K = max(L - M - 1, 0), pairs = List(), counts = matreduce([P.p | P <- S, P.f == 1]));
  need(K <= 2^16, "bound", "the series is oversized");
  for (i = 1, matsize(counts)[1],
    my([p, count] = counts[i, ], k = cell(p, M));
    listput(~pairs, [k, count]);
    if (count == 2 || Nf.disc % p == 0, listput(~pairs, [2 * k, -1])));
  my(c = eulerproduct(Vec(pairs), K));
  sum(k = 0, L - M - 1, c[k + 1] * log(2^((L - k) / M) - 1));
}

lowerbound(kind, numbers, S, w) =
{
  if (kind == "friedman", return (1/5));
  my(M = numbers[1]);
  need(M > 0 && M % 2 == 0 && M <= 256, "bound", "a parameter is out of range");
  if (kind == "cycles", cyclesbound(S, M), heckebound(S, w, M, numbers[2], numbers[3], numbers[4]));
}

\\ ---- 8. Saturation ----

\\ Whether power residue characters reach the rank `wanted` on some products. The columns of `elements` are integers
\\ of the field, and products(residues) gives the products from their residues, which are not 0.
reachesrank(l, wanted, elements, products, least = 0) =
{
  my(d = poldegree(Monic), scale = denominator(Basis), rows = matrix(0, 0), idle = 0);
  if (wanted == 0, return (1));
  forprimestep (q = least, oo, Mod(1, l),
    if (scale % q == 0, next);
    foreach (polrootsmod(Monic, q), c,
      my(residues = (lift(powers(c, d - 1) * Basis) * elements) % q);
      if (vecmin(residues) == 0, next);
      my(g = znprimroot(q)^((q - 1) / l), row = [znlog(u^((q - 1) / l), g, l) | u <- products(Mod(residues, q))]);
      my(wider = matimage(concat(rows, Mod(row~, l))));
      idle = if (#wider > #rows, 0, idle + 1);
      rows = wider;
      if (#rows == wanted, return (1));
      if (idle > 64 * d, return (0))));
}

\\ The numerators of all the factors, then their denominators.
integers(units) =
{
  my(factors = concat(concat([[]], [Vec(unit) | unit <- units])), one = Change^-1 * nfalgtobasis(Nf, 1));
  concat([a * denominator(a) | a <- factors], [one * denominator(a) | a <- factors]);
}

\\ The units, from residues that begin with those of integers(units).
unitresidues(units, residues) =
{
  my(half = vecsum([#unit | unit <- units]), last = 0);
  vector(#units, i,
    my(u = 1);
    for (j = last + 1, last + #units[i], u = u^2 * residues[j] / residues[half + j]);
    last += #units[i];
    u);
}

\\ `whole` is the units and the root of unity.
checksaturation(units, whole, w, N) =
{
  if (#units == 0, return);
  my(free = Mat(integers(units)));
  forprime (l = 2, N,
    my(group = if (w % l, units, whole), elements = if (w % l, free, Mat(integers(whole))));
    need(reachesrank(l, #group, elements, residues -> unitresidues(group, residues)),
      "saturation", Str("the units are not shown to be saturated at ", l)));
}

\\ ---- 9. Subgroup ----

\\ Exponents modulo l for all the relations that make an l-th power of an ideal, from those of the core.
completion(lists, size, n, tail, l) =
{
  my(exponents = concat(vector(size - n), tail~), total = vector(size));
  forstep (i = #lists, 1, -1,
    if (i <= size - n, exponents[i] = -total[n + i] % l);
    if (exponents[i], foreach (lists[i], j, total[j] += exponents[i])));
  exponents;
}

\\ That no element of order l in G is principal. `group` generates the units modulo l-th powers.
checkfaithful(l, columns, relations, size, group) =
{
  my(n = matsize(columns)[1], kernel = lift(matker(columns * Mod(1, l))), front = integers(group));
  my(lists = [relation[2] | relation <- relations], exponents = [completion(lists, size, n, v, l) | v <- Vec(kernel)]);
  my(products = residues -> my(own = residues[#front + 1 .. #residues]);
    concat(unitresidues(group, residues), [factorback(own, e) + 0 * own[1] | e <- exponents]));
  my(elements = Mat(concat(front, [relation[1] | relation <- relations])));
  need(reachesrank(l, #group + n - (#columns - #kernel), elements, products, 200 * size),
    "subgroup", Str("an element of order ", l, " seems to be principal"));
}

\\ ---- 10. Cofactor ----

\\ Adds the prime powers from `start` to below `end` to a table of the deficits (d - N_k(p))/k. Entry j + 1 stands
\\ for the number exp(j/256), and each deficit is shared between the two nearest, in the ratio of their nearness.
\\ The table `masses` gets each N_k(p)/k, at the lower of the two.
tally(~deficits, ~masses, start, end) =
{
  my(d = poldegree(Monic), discriminant = poldisc(Monic));
  forprime (p = 2, end - 1,
    if (p < start && p^2 >= end, next);
    my(degrees = if (p^2 < end || discriminant % p == 0, [P.f | P <- idealprimedec(Nf, p)],
      vector(if (d == 2, 1 + kronecker(discriminant, p), #polrootsmod(Monic, p)), i, 1)));
    for (k = 1, logint(end - 1, p),
      if (p^k < start, next);
      my(weight = (d - vecsum([f | f <- degrees, k % f == 0])) / k, place = 256 * k * log(p), j = floor(place));
      masses[j + 1] += d / k - weight;
      deficits[j + 1] += weight * (j + 1 - place);
      deficits[j + 2] += weight * (place - j)));
}

\\ A number above h*R/w. The choices of the line c, the step, t and the tail's share are free, and only make it sharp.
\\ Sharing changes a term W*n^-s by at most W*|s|^2*n^-c*exp(c/256)/(8*256^2), and c is at most 3.
\\ The last term of `slack` covers the rounding of under 2^50 operations, each magnified by less than 2^40.
upperbound(deficits, share = 1/10^4) =
{
  my([r1, r2] = Nf.sign, d = r1 + 2 * r2, table = Polrev(deficits), half = log(abs(Nf.disc)) / 2);
  my(lack = s -> subst(table, 'x, exp(-s / 256)));
  my(gammas = s -> (Pi^(-s / 2) * gamma(s / 2) / 2)^r1 * ((2 * Pi)^-s * gamma(s))^r2);
  my(integrand = s -> gammas(s) * zeta(s)^d * exp(-lack(s)), lines = [1 + 2^(-j / 2) | j <- [-2..18]], best);
  vecmin([integrand(c) * exp(c * (half + 2.5)) | c <- lines], &best);
  my(c = lines[best], step = 2 * Pi / (half + 8 + (6 + 2 * sqrt(d)) * (1 + 1 / (c - 1))), peak = integrand(c));
  my(blur = 1.03 * lack(c) / (8 * 256^2), values = List(peak / 2), slack = peak * (expm1(blur * c^2) + 2^-80), tail);
  for (j = 1, oo,
    my(s = c + I * j * step);
    tail = peak * exp(blur * c^2) * abs(gammas(s)) / gammas(c) / -expm1(-step * d / 2 * atan(j * step / c));
    if (tail < share * peak, break);
    listput(~values, integrand(s));
    slack += abs(values[j + 1]) * expm1(blur * norm(s)) + peak * 2^-80);
  my(wave = Polrev(Vec(values)), sum_at = u -> exp(c * u) * step / Pi * (real(subst(wave, 'x, exp(I * step * u))) + slack + tail));
  vecmin([sum_at(half + u) / expm1(u) | u <- [1..18] / 4]);
}

\\ The function G of the explicit formula, on [0, 1].
testfunction(y) = my(b = z -> (psi((z + 1) / 2) - psi(z / 2)) / 2); 1 + (1 - y) * (b(1 + y) - b(2 - y));

\\ A number above that formula's integral I. Each factor of the integrand is taken at its most on each cell.
placesintegral(d, r1, X) =
{
  my(L = log(X), cells = 32 * ceil(L), h = L / cells, peak = log(4));
  my(later = sum(j = 1, cells - 1, (peak - testfunction(j / cells)) * (d / sinh(j * h) + r1 * (1 + 1 / j) / (1 + cosh(j * h)))));
  h * (later + peak / L * (d + r1 * h / 2)) + peak * 2 * (d + r1) / (X - 1);
}

\\ A number above h*R/w by the explicit formula. The term 2^-60 covers the rounding.
explicitbound(masses, X) =
{
  localbitprec(128);
  my([r1, r2] = Nf.sign, d = r1 + 2 * r2, L = log(X), logdisc = log(abs(Nf.disc)));
  my(weight = y -> my(n = exp(y * L)); 1 / n - y * testfunction(y) / (n + 1));
  my(P = sum(j = 1, #masses - 1, if (masses[j + 1], masses[j + 1] * weight(j / 256 / L))));
  my(zeros = (log(4) * (logdisc - d * (Euler + log(4 * Pi)) - r1) + placesintegral(d, r1, X)) / (4 * L));
  exp(P + d / X + 1.06086 - Euler + zeros + logdisc / 2 + 2^-60) / (L * 2^r1 * (2 * Pi)^r2);
}

\\ A number that the index of H reaches unless it is 1: by the orbits of a cyclic field, or by genus theory.
leastindex(S, order, ramified) =
{
  my(d = poldegree(Monic), D = Nf.disc, parts);
  if (d != 2, return (if (isprime(d) && issquare(D) && #nfgaloisconj(Nf) == d
    && #[p | p <- primes([2, d - 1]), Mod(p, d)^valuation(order, p) != 1] == 0, d, 2)));
  parts = [p * kronecker(-4, p) | p <- ramified, p > 2];
  if (D % 2 == 0, parts = concat(parts, D / vecprod(parts)));
  my(symbol = (part, p) -> kronecker(if (part % p, part, D / part), p));
  my(genera = [[symbol(part, P.p) < 0 | part <- parts]~ | P <- S, P.f == 1]);
  2 + (matrank(Mat(concat(genera, [[D > 0 && part < 0 | part <- parts]~])) * Mod(1, 2)) == #parts - 1);
}

\\ That h*R/w is less than `target`, from the primes below about B.
checkcofactor(target, B) =
{
  my(most = max(16 * B, 2^14), deficits = vector(floor(256 * log(most)) + 2), masses = deficits, start = 0, end = max(B, 16));
  if (poldegree(Monic) == 1, return);
  while (end <= most,
    tally(~deficits, ~masses, start, end);
    if (explicitbound(masses, end) < target || upperbound(deficits) * (1 + 2^-60) < target, return);
    [start, end] = [end, if (end < 10^5, 2 * end, end + end \ 4)]);
  need(0, "cofactor", "classes may be missing");
}

\\ ---- The whole ----

verify(file) =
{
  local(Lines = readlines(file), Cursor = 1, Lead, Monic, Basis, Change, Nf, Powers = Map());
  localbitprec(192);
  need(take("fundunit-certificate", 1) == [1], "format", "the format is not 1");
  my(given = fraction(take("polynomial", 3, 1002)), d = #given - 1);
  need(given[d + 1], "format", "the leading coefficient is 0");
  my(f = Polrev(given / content(given) * sign(given[d + 1])));
  my(disc = take("discriminant", 1)[1], ramified = take("ramified", 0, oo));
  my(omega = vector(d, i, fraction(take("basis", d + 1))));
  my(torsion = take("torsion", d + 1), w = torsion[1], root = torsion[^1]~, witnesses = take("witnesses", 0, oo));
  my(readfactor = () -> fraction(take("factor", d + 1))~);
  my(units = several(["unit"], () -> take("unit", 0); Mat(concat([readfactor()], several(["factor"], readfactor)))));
  my(named = several(["prime", "ideal"], () -> if (comes("prime"), [1, take("prime", 2)], [0, take("ideal", d + 1, oo)])));
  my(n = take("generators", 1)[1]);
  my(relations = several(["relation"], () -> my(v = take("relation", d, oo)); [v[1..d]~, v[d + 1 .. #v]]));
  my(order = take("order", 1)[1], kind = if (comes("hecke"), "hecke", comes("cycles"), "cycles", "friedman"));
  my(parameters = take(kind, if (kind == "hecke", 4, kind == "cycles", 1, 0)), N = take("index", 1)[1]);
  my(claim = if (comes("classes"), take("classes", 2), []), classes = if (#claim, several(["class"], () -> take("class", 1, oo)), []));
  take("end", 0);
  need(Cursor > #Lines, "format", "there are lines after the end");
  foreach (named, line, need(line[1] || (#line[2] - 1) % d == 0, "format", "a line `ideal` has the wrong length"));
  my(invariants = [v[1] | v <- classes], words = [[v[i..i + 1] | i <- [2..#v - 1], i % 2 == 0] | v <- classes]);
  foreach (classes, v, need(#v % 2 && vecmin(v) > 0, "format", "a line `class` is unfit"));
  foreach (words, word, foreach (word, power, need(power[1] <= #named, "format", "a line `class` is unfit")));
  need(#claim == 0 || (claim[1] > 0 && claim[2] >= 0), "format", "the line `classes` is unfit");
  Lines = 0;

  checkfield(f, disc, ramified, omega);
  checktorsion(f, w, root, witnesses);
  need(#units == Nf.r1 + Nf.r2 - 1, "units", "their number is not the rank");
  foreach (units, unit, checkunit(unit));

  my(known = Map(), S = vector(#named), lists = [relation[2] | relation <- relations]);
  for (i = 1, #named,
    my([short, v] = named[i]);
    S[i] = primeideal(~known, v[1], if (short, [nfalgtobasis(Nf, 'x - Lead * v[2])],
      [Change * v[j + 1 .. j + d]~ | j <- [1..#v - 1], j % d == 1 % d])));
  need(#Set([[P.p, P.gen[2]] | P <- S]) == #S, "relations", "a prime is repeated");
  foreach (relations, relation, checkrelation(S, relation));

  need(n >= 0 && n <= #S && #lists >= #S, "order", "there are too few relations");
  for (i = 1, #S - n, need([j | j <- lists[i], j >= n + i] == [n + i], "order", "a relation does not define its prime"));
  my(columns = substitute(lists[#S - n + 1 .. #lists], lists, n), index = indexfunction(columns));
  need(index([;]) == order, "order", "the group has another order");

  my(R = regulator(units));
  need(N >= 0 && order * R * (1 + 2^-80) < (N + 1) * lowerbound(kind, parameters, S, w), "bound", "the index may pass N");
  my(whole = concat(units, [Mat(root)]));
  checksaturation(units, whole, w, N);

  my(inx = column -> subst(Polrev(Basis * column), 'x, Lead * 'x));
  my(result = Map(["polynomial", Polrev(given); "discriminant", disc; "torsion", [w, inx(root)];
    "units", [matrix(#unit, 2, j, i, if (i == 1, inx(unit[, j]), 2^(#unit - j))) | unit <- units];
    "regulator", if (#units, bitprecision(R, 100), 1)]));
  if (#claim == 0, return (result));

  for (i = 1, #invariants, need(invariants[i] > 1 && invariants[max(i - 1, 1)] % invariants[i] == 0, "subgroup", "the invariants are no chain"));
  foreach (words, word, need(#word && #[v | v <- word, S[v[1]].f > 1 || v[2] > order] == 0, "subgroup", "a generator is unfit"));
  my(vectors = Mat([substitute([[power[1]] | power <- word], lists, n) * [power[2] | power <- word]~ | word <- words]));
  need(vecprod(invariants) == order && (order == 1 || (index(vectors) == 1 && index(vectors * matdiagonal(invariants)) == order)),
    "subgroup", "the given classes are not a basis of the group");
  \\ PARI's `factor` does not prove its factors prime, and a composite one could hide a prime up to N.
  foreach (factor(order)[, 1], l,
    need(isprime(l), "subgroup", "the order is not factored");
    if (l <= N, checkfaithful(l, columns, relations, #S, if (w % l, units, whole))));

  checkcofactor(max(claim[1] + 1, leastindex(S, order, ramified)) * order * R / w, claim[2]);
  mapput(~result, "class_group", invariants);
  mapput(~result, "cofactor_bound", claim[1]);
  result;
}
