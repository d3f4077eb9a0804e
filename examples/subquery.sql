SELECT bbalance
FROM branches
WHERE bid = (SELECT bid FROM accounts WHERE aid = :id);
